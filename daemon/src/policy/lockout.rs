//! How guessers are slowed down.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Policy;
use crate::system::clock::Uptime;

const LONGEST_ESCALATION: Duration = Duration::from_secs(3600);

/// The wrong tries since the last success.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Lockout {
    total: u32,
    in_round: u32,
    rounds: u32,
    wait: Option<Wait>,
    wrong_fingers: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Wait {
    since: Uptime,
    length: Duration,
    /// No wrong try started it.
    #[serde(default)]
    damage: bool,
}

impl Lockout {
    /// After a success, with the number of wrong tries that the owner has yet to hear of.
    pub(crate) fn cleared(untold: u32) -> Self {
        Self { total: untold, ..Self::default() }
    }

    /// What stands in for a damaged record: one lockout, so that the damage buys no guess
    /// and does not shut the owner out for good.
    pub(crate) fn after_damage(now: Uptime, policy: &Policy) -> Self {
        let mut lockout = Self::default();
        lockout.start_wait(now, policy);
        lockout.wait = lockout.wait.map(|wait| Wait { damage: true, ..wait });
        lockout
    }

    pub(crate) fn is_after_damage(&self) -> bool {
        self.wait.is_some_and(|wait| wait.damage)
    }

    /// Takes up a record from an earlier daemon. Uptime restarts with the system, and all that
    /// is sure after a reboot is that the time since then has passed.
    pub(crate) fn resume(&mut self, now: Uptime) {
        if let Some(wait) = self.wait.as_mut().filter(|wait| wait.since > now) {
            wait.since = Uptime::default();
        }
    }

    pub(crate) fn ends(&self) -> Option<Uptime> {
        self.wait.map(|wait| wait.since + wait.length)
    }

    /// `None` if a try is allowed now.
    pub(crate) fn retry_in(&self, now: Uptime) -> Option<Duration> {
        self.ends().filter(|ends| *ends > now).map(|ends| now.until(ends))
    }

    /// Forgets a lockout that has run out, and says whether there was one.
    pub(crate) fn expire(&mut self, now: Uptime) -> bool {
        self.retry_in(now).is_none() && self.wait.take().is_some()
    }

    pub(crate) fn attempts_left(&self, now: Uptime, policy: &Policy) -> u32 {
        match self.retry_in(now) {
            Some(_) => 0,
            None => policy.attempts.saturating_sub(self.in_round).max(1),
        }
    }

    pub(crate) fn wrong_tries(&self) -> u32 {
        self.total
    }

    /// Counts a try as wrong before it is checked. A success then clears the whole record.
    pub(crate) fn count_try(&mut self, now: Uptime, policy: &Policy) {
        self.total = self.total.saturating_add(1);
        self.in_round = self.in_round.saturating_add(1);
        if self.in_round >= policy.attempts {
            self.start_wait(now, policy);
        }
    }

    /// Undoes the try that was counted after `before`. A wrong finger meanwhile still counts.
    pub(crate) fn take_back_try(&mut self, before: Self) {
        let total = self.total.saturating_sub(1);
        *self = Self { total, wrong_fingers: self.wrong_fingers, ..before };
    }

    /// Wrong fingers are counted apart, so that a dirty reader cannot use up the PIN's tries.
    pub(crate) fn count_wrong_finger(&mut self) {
        self.total = self.total.saturating_add(1);
        self.wrong_fingers = self.wrong_fingers.saturating_add(1);
    }

    pub(crate) fn allows_finger(&self, policy: &Policy) -> bool {
        self.wrong_fingers < policy.attempts
    }

    /// How long the next lockout will last.
    pub(crate) fn next_wait(&self, policy: &Policy) -> Duration {
        let factor = if policy.escalate { 2u32.saturating_pow(self.rounds) } else { 1 };
        policy.lockout.saturating_mul(factor).min(LONGEST_ESCALATION).max(policy.lockout)
    }

    fn start_wait(&mut self, now: Uptime, policy: &Policy) {
        self.wait = Some(Wait { since: now, length: self.next_wait(policy), damage: false });
        self.rounds = self.rounds.saturating_add(1);
        self.in_round = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::at;

    /// The length in seconds of each round's lockout.
    fn rounds(policy: &Policy, count: usize) -> Vec<u64> {
        let (mut lockout, mut now) = (Lockout::default(), at(1000));
        let round = |_| {
            for left in (1..=5).rev() {
                assert_eq!(lockout.attempts_left(now, policy), left);
                lockout.count_try(now, policy);
            }
            assert_eq!(lockout.attempts_left(now, policy), 0);
            let wait = lockout.retry_in(now).unwrap();
            now = now + wait;
            wait.as_secs()
        };
        (0..count).map(round).collect()
    }

    #[test]
    fn lockouts_double_up_to_an_hour() {
        let lengths = rounds(&Policy::default(), 70);
        assert_eq!(lengths[..9], [30, 60, 120, 240, 480, 960, 1920, 3600, 3600]);
        assert_eq!(lengths[69], 3600);
    }

    #[test]
    fn escalation_can_be_turned_off() {
        assert_eq!(rounds(&Policy { escalate: false, ..Policy::default() }, 3), [30, 30, 30]);
    }

    #[test]
    fn a_restart_neither_ends_nor_lengthens_a_lockout() {
        let stored = Lockout::after_damage(at(1000), &Policy::default());
        // The same boot, then three moments of a later one.
        for (now, left) in [(1010, Some(20)), (0, Some(30)), (12, Some(18)), (45, None)] {
            let mut lockout = stored;
            lockout.resume(at(now));
            assert_eq!(lockout.retry_in(at(now)), left.map(Duration::from_secs));
        }
    }
}

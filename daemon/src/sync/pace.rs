//! When the next automatic sync is due. Free WebDAV accounts allow few requests.

use std::time::Duration;

use crate::system::clock::Uptime;

/// The quiet after a change or an unlock, which gathers a burst into one sync.
const QUIET: Duration = Duration::from_secs(2);
/// Changes that never stop postpone a sync no longer than this.
const LONGEST_GATHERING: Duration = Duration::from_secs(10);
/// In the long run a server sees one automatic sync in this time.
const INTERVAL: Duration = Duration::from_secs(120);
/// The time that a request takes from each machine's ration. Nutstore allows an account 600 in
/// half an hour, and this leaves room for the bursts, the phone and syncs that are asked for.
const REQUEST_COST: Duration = Duration::from_secs(6);
/// However many machines there are, each syncs this often.
const LONGEST_INTERVAL: Duration = Duration::from_secs(20 * 60);
/// How many may come in a row. Unlocks get fewer, which leaves room for changes.
const BURST_FOR_CHANGES: u32 = 8;
const BURST_FOR_UNLOCKS: u32 = 3;
const FIRST_RETRY: Duration = Duration::from_secs(5);
const LONGEST_RETRY: Duration = Duration::from_secs(15 * 60);
const LONGEST_RETRY_ASKED_FOR: Duration = Duration::from_secs(3600);
/// Servers throttle or ban an address for a few wrong logins.
pub(crate) const RETRY_AFTER_REFUSED_LOGIN: Duration = Duration::from_secs(3600);

#[derive(Default)]
pub(crate) struct Pace {
    /// When a sync was first and last wanted.
    wanted: Option<(Uptime, Uptime)>,
    /// Each automatic sync moves this on by `INTERVAL` or more.
    paid_until: Uptime,
    failures: u32,
    retry_at: Uptime,
}

impl Pace {
    pub(crate) fn want(&mut self, now: Uptime) {
        self.wanted = Some((self.wanted.map_or(now, |(first, _)| first), now));
    }

    /// `None` if no sync is wanted. A local folder is not `rationed`.
    pub(crate) fn due(&self, has_changes: bool, rationed: bool) -> Option<Uptime> {
        let (first, last) = self.wanted?;
        let burst = if has_changes { BURST_FOR_CHANGES } else { BURST_FOR_UNLOCKS };
        let affordable = Uptime(self.paid_until.0.saturating_sub(INTERVAL * (burst - 1)));
        let gathered = (last + QUIET).min(first + LONGEST_GATHERING).max(self.retry_at);
        Some(if rationed { gathered.max(affordable) } else { gathered })
    }

    /// A sync begins, and will see whatever has happened so far.
    pub(crate) fn begin(&mut self, now: Uptime, is_rationed: bool) {
        self.wanted = None;
        if is_rationed {
            self.paid_until = self.paid_until.max(now) + INTERVAL;
        }
    }

    /// A rationed sync has made `requests`, of an allowance that so many `machines` share.
    pub(crate) fn charge(&mut self, requests: u32, machines: u32) {
        let cost = REQUEST_COST.saturating_mul(requests.saturating_mul(machines));
        self.paid_until = self.paid_until + cost.min(LONGEST_INTERVAL).saturating_sub(INTERVAL);
    }

    pub(crate) fn succeeded(&mut self) {
        (self.failures, self.retry_at) = (0, Uptime::default());
    }

    pub(crate) fn failed(&mut self, now: Uptime, asked_for: Option<Duration>) {
        let backoff = FIRST_RETRY.saturating_mul(2u32.saturating_pow(self.failures));
        let asked_for = asked_for.unwrap_or_default().min(LONGEST_RETRY_ASKED_FOR);
        self.retry_at = now + backoff.min(LONGEST_RETRY).max(asked_for);
        self.failures = self.failures.saturating_add(1);
        self.want(now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(seconds: u64) -> Uptime {
        Uptime(Duration::from_secs(seconds))
    }

    /// How many syncs half an hour brings, with a reason for one every five seconds.
    fn syncs_in_half_an_hour(has_changes: bool, rationed: bool) -> usize {
        let mut pace = Pace::default();
        let syncs = (0..1800).filter(|second| {
            if second % 5 == 0 {
                pace.want(at(*second));
            }
            let is_due = pace.due(has_changes, rationed).is_some_and(|due| due <= at(*second));
            is_due.then(|| pace.begin(at(*second), rationed)).is_some()
        });
        syncs.count()
    }

    #[test]
    fn a_server_is_rationed_and_a_folder_is_not() {
        assert_eq!(syncs_in_half_an_hour(false, true), 17);
        assert_eq!(syncs_in_half_an_hour(true, true), 22);
        assert_eq!(syncs_in_half_an_hour(true, false), 360);
    }

    #[test]
    fn machines_that_never_stop_uploading_stay_within_600_requests_in_half_an_hour() {
        for machines in 1..=10 {
            // What a sync that writes both files and reads them back takes.
            let requests = machines + 7;
            let mut pace = Pace::default();
            let mut made = 0;
            for second in 0..1800 {
                pace.want(at(second));
                if pace.due(true, true).is_some_and(|due| due <= at(second)) {
                    pace.begin(at(second), true);
                    pace.charge(requests, machines);
                    made += requests;
                }
            }
            assert!((150..=600).contains(&(made * machines)), "{machines} machines: {made} each");
        }
    }

    #[test]
    fn a_burst_is_one_sync_and_cannot_postpone_it_for_ever() {
        let mut pace = Pace::default();
        assert_eq!(pace.due(true, true), None);
        (100..103).for_each(|second| pace.want(at(second)));
        assert_eq!(pace.due(true, true), Some(at(104)));
        (103..120).for_each(|second| pace.want(at(second)));
        assert_eq!(pace.due(true, true), Some(at(110)));
    }

    #[test]
    fn failures_back_off_and_a_server_can_ask_for_more() {
        let mut pace = Pace::default();
        let mut wait = |asked_for: Option<u64>| {
            pace.failed(at(0), asked_for.map(Duration::from_secs));
            pace.due(true, true).unwrap().0.as_secs()
        };
        assert_eq!(
            [None, None, Some(300), None, Some(u64::MAX)].map(&mut wait),
            [5, 10, 300, 40, 3600]
        );
        assert_eq!((0..40).map(|_| wait(None)).last(), Some(900));
    }
}

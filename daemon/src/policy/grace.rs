//! When an open vault locks.

use std::collections::HashMap;

use super::Policy;
use crate::system::clock::Uptime;

/// Something that can stay in the foreground for a while.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum View {
    Connection(u64),
    /// A request that has just proved itself, and must not lose the vault halfway.
    Proof,
}

#[derive(Default)]
pub(crate) struct Grace {
    last_foreground: Uptime,
    last_touched: HashMap<View, Uptime>,
}

impl Grace {
    /// A moment of foreground, such as a request for a code.
    pub(crate) fn moment(&mut self, now: Uptime) {
        self.last_foreground = self.last_foreground.max(now);
    }

    pub(crate) fn touch(&mut self, view: View, now: Uptime) {
        self.last_touched.insert(view, now);
    }

    /// Whether the view had been in the foreground.
    pub(crate) fn leave(&mut self, view: View, now: Uptime, policy: &Policy) -> bool {
        let Some(touched) = self.last_touched.remove(&view) else { return false };
        self.moment(now.min(touched + policy.view_idle));
        true
    }

    /// When the foreground ended, or will end if no view is touched again.
    pub(crate) fn foreground_ends(&self, policy: &Policy) -> Uptime {
        let views = self.last_touched.values().map(|touched| *touched + policy.view_idle);
        views.fold(self.last_foreground, Uptime::max)
    }

    pub(crate) fn deadline(&self, policy: &Policy) -> Uptime {
        self.foreground_ends(policy) + policy.grace
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::at;

    const VIEW: View = View::Connection(1);

    #[test]
    fn the_vault_locks_30_seconds_after_the_last_moment() {
        let mut grace = Grace::default();
        grace.moment(at(100));
        grace.moment(at(120));
        assert_eq!(grace.deadline(&Policy::default()), at(150));
    }

    #[test]
    fn the_grace_starts_when_the_last_view_leaves() {
        let (mut grace, policy) = (Grace::default(), Policy::default());
        grace.touch(VIEW, at(100));
        grace.touch(View::Connection(2), at(100));
        grace.leave(VIEW, at(110), &policy);
        assert_eq!(grace.deadline(&policy), at(430));
        grace.leave(View::Connection(2), at(200), &policy);
        assert_eq!(grace.deadline(&policy), at(230));
    }

    #[test]
    fn leaving_after_an_hour_asleep_does_not_extend_the_deadline() {
        let (mut grace, policy) = (Grace::default(), Policy::default());
        grace.touch(VIEW, at(100));
        grace.leave(VIEW, at(3700), &policy);
        assert_eq!(grace.deadline(&policy), at(430));
    }
}

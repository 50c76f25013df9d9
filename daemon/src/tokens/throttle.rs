//! Slows down bad tokens. Good ones never come here, and nor do PINs.

use std::time::Duration;

use crate::system::clock::Uptime;

const FREE_IN_WINDOW: u32 = 10;
const WINDOW: Duration = Duration::from_secs(60);

#[derive(Default)]
pub(crate) struct Throttle {
    window_ends: Uptime,
    count: u32,
}

impl Throttle {
    /// For how long an answer over the limit is held back.
    pub(crate) const DELAY: Duration = Duration::from_secs(1);

    /// Counts a bad token, and says whether it is over the limit.
    pub(crate) fn count(&mut self, now: Uptime) -> bool {
        if now >= self.window_ends {
            *self = Self { window_ends: now + WINDOW, count: 0 };
        }
        self.count = self.count.saturating_add(1);
        self.count > FREE_IN_WINDOW
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ten_a_minute_are_free() {
        let (mut throttle, now) = (Throttle::default(), Uptime::default());
        assert_eq!((0..12).filter(|_| throttle.count(now)).count(), 2);
        assert!(!throttle.count(now + WINDOW));
    }
}

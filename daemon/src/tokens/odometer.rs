//! How long the machine has run while it held grants.
//!
//! The wall clock can be wrong for a while in either direction. This count cannot be set, and is
//! never more than the time that has really passed, so a lifetime that it has covered is over.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::system::clock::Uptime;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Odometer {
    /// The boot that `noted_at` belongs to.
    boot: Option<String>,
    noted_at: Uptime,
    total: Duration,
}

impl Odometer {
    /// Takes over from an earlier daemon. The time between the two counts only within one boot.
    pub(super) fn resume(&mut self, boot: Option<String>, now: Uptime) {
        if boot.is_none() || boot != self.boot || now < self.noted_at {
            (self.boot, self.noted_at) = (boot, now);
        }
    }

    /// Makes the time until now count after a reboot too, once this is stored.
    pub(super) fn note(&mut self, now: Uptime) {
        self.total = self.total.saturating_add(self.unnoted(now));
        self.noted_at = self.noted_at.max(now);
    }

    pub(super) fn unnoted(&self, now: Uptime) -> Duration {
        self.noted_at.until(now)
    }

    /// The reading in seconds by which `span` more of them have passed.
    pub(super) fn after(&self, span: u64, now: Uptime) -> u64 {
        let reading = self.total.saturating_add(self.unnoted(now));
        reading.as_secs().saturating_add(span).saturating_add((reading.subsec_nanos() > 0).into())
    }

    /// When it reaches `reading`. If it has, that is no later than now.
    pub(super) fn reaches(&self, reading: u64) -> Uptime {
        self.noted_at + Duration::from_secs(reading).saturating_sub(self.total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(seconds: u64) -> Uptime {
        Uptime(Duration::from_secs(seconds))
    }

    #[test]
    fn it_counts_only_time_that_has_certainly_passed() {
        let mut stored = Odometer::default();
        stored.resume(Some("first".into()), at(1000));
        let end = stored.after(100, at(1000));
        stored.note(at(1030));
        for (boot, now, reached) in [
            (Some("first"), 1090, 1100),
            (Some("second"), 5, 75),
            (Some("of a machine that has been up for long"), 9000, 9070),
            (None, 1090, 1160),
        ] {
            let mut odometer = stored.clone();
            odometer.resume(boot.map(str::to_owned), at(now));
            assert_eq!(odometer.reaches(end), at(reached), "{boot:?}");
        }
    }
}

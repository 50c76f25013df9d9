//! The rules, as plain functions and state machines that are given the time.

pub(crate) mod access;
pub(crate) mod grace;
pub(crate) mod lockout;
pub(crate) mod settings;
pub(crate) mod sites;

use std::time::Duration;

use flauth_common::settings::Settings;
use serde::{Deserialize, Serialize};

/// The settings that guard the vault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Policy {
    /// From the end of the last foreground to the lock.
    pub(crate) grace: Duration,
    /// For how long an untouched view stays foreground.
    pub(crate) view_idle: Duration,
    /// Wrong tries in a round.
    pub(crate) attempts: u32,
    /// The first round's lockout.
    pub(crate) lockout: Duration,
    /// Whether each further round doubles it.
    pub(crate) escalate: bool,
}

impl Default for Policy {
    fn default() -> Self {
        Settings::default().into()
    }
}

impl From<Settings> for Policy {
    fn from(Settings { grace, view_idle, attempts, lockout, escalate, .. }: Settings) -> Self {
        Self { grace, view_idle, attempts, lockout, escalate }
    }
}

impl Policy {
    /// The stricter of each pair of settings.
    pub(crate) fn strictest(self, other: Self) -> Self {
        Self {
            grace: self.grace.min(other.grace),
            view_idle: self.view_idle.min(other.view_idle),
            attempts: self.attempts.min(other.attempts),
            lockout: self.lockout.max(other.lockout),
            escalate: self.escalate || other.escalate,
        }
    }
}

#[cfg(test)]
fn at(seconds: u64) -> crate::system::clock::Uptime {
    crate::system::clock::Uptime(Duration::from_secs(seconds))
}

//! The two clocks. Locking goes by uptime alone; only codes and dates use the wall clock.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "windows_and_macos.rs")]
mod os;

use std::{
    fs,
    ops::Add,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

pub(crate) use os::Timer;
use serde::{Deserialize, Serialize};

/// Time since the system started, sleep included. Nobody can set it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Uptime(pub(crate) Duration);

impl Uptime {
    pub(crate) fn now() -> Self {
        Self(os::uptime())
    }

    /// Zero if `later` has passed.
    pub(crate) fn until(self, later: Self) -> Duration {
        later.0.saturating_sub(self.0)
    }
}

impl Add<Duration> for Uptime {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(span))
    }
}

/// One moment on both clocks.
#[derive(Clone, Copy)]
pub(crate) struct Now {
    /// Unix seconds.
    pub(crate) wall: u64,
    pub(crate) uptime: Uptime,
}

impl Now {
    pub(crate) fn read() -> Self {
        Self { wall: unix_seconds(), uptime: Uptime::now() }
    }
}

/// The name of the boot that [`Uptime`] counts from, where the system gives one.
pub(crate) fn boot() -> Option<String> {
    let source = cfg!(target_os = "linux").then_some("/proc/sys/kernel/random/boot_id")?;
    Some(fs::read_to_string(source).ok()?.trim().to_owned())
}

pub(crate) fn unix_seconds() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
}

pub(crate) fn unix_milliseconds() -> u64 {
    let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    since.as_millis().try_into().unwrap_or(u64::MAX)
}

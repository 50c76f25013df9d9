//! The two clocks. Locking goes by uptime alone; only codes and dates use the wall clock.

use std::{
    fs,
    ops::Add,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use serde::{Deserialize, Serialize};

use crate::platform;

/// Time since the system started, sleep included. Nobody can set it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Uptime(pub(crate) Duration);

impl Uptime {
    pub(crate) fn now() -> Self {
        Self(platform::uptime())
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

//! Hearing that the user has left.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "windows_and_macos/mod.rs")]
mod os;

pub(crate) use os::Desktop;
#[cfg(not(target_os = "linux"))]
pub(super) use os::{HEARS_THE_SYSTEM, session};

#[derive(Clone, Copy)]
pub(crate) enum Departure {
    ScreenLock,
    Suspend,
}

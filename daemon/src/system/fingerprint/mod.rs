//! The fingerprint reader. Errors are reasons to show the user.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "windows_and_macos.rs")]
mod os;

pub(crate) use os::{ensure_enrolled, verify};

/// The verdict of a fingerprint reader.
#[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only fprintd gives one"))]
pub(crate) enum Finger {
    Matched,
    NotMatched,
}

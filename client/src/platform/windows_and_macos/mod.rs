//! What Windows and macOS share.

pub(crate) mod clipboard;
pub(crate) mod daemon;
pub(crate) mod launcher;
pub(crate) mod tray;

use std::env;

pub(crate) const READS_FINGERPRINTS: bool = false;
pub(crate) const KEYRING_OPENS_ON_REQUEST: bool = false;

/// Whether the user sits at this machine's desktop. It always has one.
pub(crate) fn is_present() -> bool {
    env::var_os("SSH_CONNECTION").is_none()
}

/// The reason why no dialog should open, if there is one.
pub(crate) fn ensure_desktop() -> Result<(), String> {
    let remote = "there is no desktop for the PIN dialog over SSH. Pass the PIN with --stdin";
    is_present().then_some(()).ok_or_else(|| remote.to_owned())
}

//! The seam between the daemon and the operating system. Each system's module has these same items.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "macos")]
mod macos;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;
#[cfg(any(windows, target_os = "macos"))]
mod windows_and_macos;

#[cfg(target_os = "linux")]
use linux as system;
#[cfg(target_os = "macos")]
use macos as system;
#[cfg(windows)]
use windows as system;

pub(crate) use system::network;
pub(crate) use system::{
    clock::{Timer, uptime},
    desktop::Desktop,
    endpoint::{InheritedListener, is_same_user, listen, peer_program},
    files::{create_parent, despite_readers, identity, private_file, sync_parent},
    fingerprint, keyring,
    process::{
        announce_ready, harden, host, leave_session, lock_memory, program_was_replaced,
        release_freed_memory, termination, unlock_memory,
    },
};

/// Which device key, in a keyring's terms.
pub(crate) struct KeyName<'a> {
    pub(crate) vault: String,
    pub(crate) key: String,
    /// Whether these are its bytes. Not every keyring can be searched by `key`.
    pub(crate) fits: &'a dyn Fn(&[u8]) -> bool,
}

pub(crate) struct FoundKey {
    pub(crate) key: zeroize::Zeroizing<Vec<u8>>,
    /// The program that had it, on a system that has several.
    pub(crate) keyring: Option<String>,
}

/// The verdict of a fingerprint reader.
#[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only fprintd gives one"))]
pub(crate) enum Finger {
    Matched,
    NotMatched,
}

//! The seam between the daemon and the operating system. Each system's module has these same items.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
use linux as system;

pub(crate) use system::network;
pub(crate) use system::{
    clock::{Timer, uptime},
    desktop::Desktop,
    endpoint::{InheritedListener, is_same_user, listen, peer_program},
    files::{create_parent, private_file, sync_parent},
    fingerprint, keyring,
    process::{
        announce_ready, harden, leave_session, lock_memory, program_was_replaced, termination,
        unlock_memory,
    },
};

/// The verdict of a fingerprint reader.
pub(crate) enum Finger {
    Matched,
    NotMatched,
}

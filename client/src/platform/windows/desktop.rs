//! The user's session.

pub(crate) mod signals;

use arboard::{Set, SetExtWindows};

pub(crate) use super::terminal::controlling_terminal;
pub(crate) use crate::platform::windows_and_macos::{
    KEYRING_OPENS_ON_REQUEST, READS_FINGERPRINTS, daemon, is_present,
};

/// Out of the clipboard's history, and off the user's other devices.
pub(crate) fn conceal(copy: Set<'_>) -> Set<'_> {
    copy.exclude_from_monitoring()
}

/// The starter has done it, by giving this process no console.
pub(crate) fn leave_terminal() {}

//! The user's session.

use arboard::{Set, SetExtApple};

pub(crate) use crate::platform::{
    unix::{signals, terminal::controlling_terminal},
    windows_and_macos::{KEYRING_OPENS_ON_REQUEST, READS_FINGERPRINTS, daemon, is_present},
};

/// With `org.nspasteboard.ConcealedType`, which clipboard managers pass over.
pub(crate) fn conceal(copy: Set<'_>) -> Set<'_> {
    copy.exclude_from_history()
}

/// So that closing the terminal does not leave a code on the clipboard.
pub(crate) fn leave_terminal() {
    let _ = rustix::process::setsid();
}

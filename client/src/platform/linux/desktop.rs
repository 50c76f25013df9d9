//! The user's session: its display, its terminal and its programs.

pub(crate) mod daemon;

use std::{env, path::Path, sync::mpsc, thread, time::Duration};

pub(super) use crate::platform::unix::terminal::TERMINAL;
pub(crate) use crate::platform::unix::{signals, terminal::controlling_terminal};

pub(crate) const READS_FINGERPRINTS: bool = true;
/// Elsewhere the system asks for a keyring's password by itself, or never does.
pub(crate) const KEYRING_OPENS_ON_REQUEST: bool = true;

/// In order of preference. `pinentry` is the system's choice, but may be one without a window.
pub(crate) const PINENTRY_PROGRAMS: [&str; 6] = [
    "pinentry",
    "pinentry-gnome3",
    "pinentry-qt",
    "pinentry-gtk-2",
    "pinentry-gtk",
    "pinentry-fltk",
];

/// Whether there is a display to open windows on.
pub(crate) fn is_present() -> bool {
    is_wayland() || is_set("DISPLAY")
}

pub(super) fn is_wayland() -> bool {
    is_set("WAYLAND_DISPLAY")
}

fn is_set(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| !value.is_empty())
}

pub(crate) fn is_installed(program: impl AsRef<Path>) -> bool {
    let folders = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&folders).any(|folder| folder.join(&program).is_file())
}

/// For calls that have no time limit of their own. `None` leaves the work running.
pub(super) fn within<T: Send + 'static>(
    limit: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    receiver.recv_timeout(limit).ok()
}

//! The selection of a Wayland compositor that lets any program set it, as KDE's and sway do.

use flauth_otp::SecretText;
use wl_clipboard_rs::{
    copy, paste,
    utils::{
        self,
        PrimarySelectionCheckError::{SocketOpenError, WaylandConnection},
    },
};

pub(super) fn is_offered() -> Result<bool, String> {
    match utils::is_primary_selection_supported() {
        Err(SocketOpenError(_) | WaylandConnection(_)) => {
            Err("cannot reach the Wayland compositor. Check WAYLAND_DISPLAY".to_owned())
        }
        other => Ok(other.is_ok()),
    }
}

/// Returns when the selection is no longer ours.
pub(super) fn serve(text: &SecretText) {
    let mut options = copy::Options::new();
    options.foreground(true).sensitive(true);
    drop(options.copy(copy::Source::Bytes(text.expose().as_bytes().into()), copy::MimeType::Text));
}

pub(super) fn holds(code: &SecretText) -> bool {
    let (clipboard, seat) = (paste::ClipboardType::Regular, paste::Seat::Unspecified);
    paste::get_contents(clipboard, seat, paste::MimeType::Text)
        .is_ok_and(|(pasted, _)| super::reads_as(pasted, code))
}

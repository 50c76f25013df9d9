//! The `CLIPBOARD` selection, of an X server or of Xwayland.

use std::{mem, sync::mpsc, thread, time::Duration};

use arboard::{Clipboard, SetExtLinux};
use flauth_otp::SecretText;

use super::within;

const DISPLAY_CHECK_INTERVAL: Duration = Duration::from_secs(2);
/// For how long a compositor may take to ask what was copied.
const UPTAKE_LIMIT: Duration = Duration::from_secs(10);

/// arboard's handles share one connection, and the last to go gives the selection up. So this one
/// stays.
pub(super) fn connect() -> Result<(), String> {
    Clipboard::new()
        .map(mem::forget)
        .map_err(|_| "cannot reach the X11 display. Check DISPLAY and XAUTHORITY".to_owned())
}

/// Returns when the selection is no longer ours.
pub(super) fn serve(text: SecretText) {
    let (owning, lost) = mpsc::channel();
    thread::spawn(move || {
        let set =
            |mut owner: Clipboard| owner.set().exclude_from_history().wait().text(text.expose());
        owning.send(Clipboard::new().and_then(set))
    });
    // arboard's wait does not end when the display does.
    while lost.recv_timeout(DISPLAY_CHECK_INTERVAL).is_err() && pasted().is_some() {}
}

pub(super) fn holds(code: &SecretText) -> bool {
    pasted().is_some_and(|text| text == *code)
}

/// Copies the code, and says whether the compositor then asks for it, as it must for a Wayland
/// program to paste it. If not, the code is withdrawn.
pub(super) fn is_taken_up(code: &SecretText) -> bool {
    let code = code.clone();
    let offer =
        move || Clipboard::new()?.set().exclude_from_history().wait_once().text(code.expose());
    let is_taken_up = matches!(within(UPTAKE_LIMIT, offer), Some(Ok(())));
    if !is_taken_up {
        within(DISPLAY_CHECK_INTERVAL, || Clipboard::new()?.clear());
    }
    is_taken_up
}

fn pasted() -> Option<SecretText> {
    Some(Clipboard::new().ok()?.get_text().ok()?.into())
}

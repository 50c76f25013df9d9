//! A clipboard that the system keeps.

use std::{thread, time::Duration};

use arboard::{Clipboard, Set};
use flauth_otp::SecretText;

pub(crate) use crate::system::process::daemon_needs as keeper_needs;

/// Another program may hold the clipboard open for a moment.
const CLEARING_TRIES: usize = 20;
const CLEARING_PAUSE: Duration = Duration::from_millis(250);

/// A code that is on the clipboard.
pub(crate) struct Placed(SecretText);

/// For the keeper alone. It returns once the code can be pasted.
pub(crate) fn place(code: SecretText) -> Result<Placed, String> {
    // The terminal may close before the user has pasted. On Windows the keeper has no console.
    #[cfg(unix)]
    let _ = rustix::process::setsid();
    Clipboard::new()
        .and_then(|mut clipboard| conceal(clipboard.set()).text(code.expose()))
        .map_err(trouble)?;
    Ok(Placed(code))
}

impl Placed {
    /// Returns once the code has been cleared or replaced, or at once if it is to stay.
    pub(crate) fn keep(self, clear_after: Option<Duration>) {
        let Some(limit) = clear_after else { return };
        thread::sleep(limit);
        for _ in 0..CLEARING_TRIES {
            match self.clear() {
                Err(arboard::Error::ClipboardOccupied) => thread::sleep(CLEARING_PAUSE),
                _ => return,
            }
        }
    }

    fn clear(&self) -> Result<(), arboard::Error> {
        let mut clipboard = Clipboard::new()?;
        if clipboard.get_text()? == self.0.expose() { clipboard.clear() } else { Ok(()) }
    }
}

/// How a copy would be made, without making one.
pub(crate) fn check() -> Result<String, String> {
    Clipboard::new().map(|_| "the system's, kept out of its history".to_owned()).map_err(trouble)
}

/// Out of the clipboard's history, and off the user's other devices.
#[cfg(windows)]
fn conceal(copy: Set<'_>) -> Set<'_> {
    arboard::SetExtWindows::exclude_from_monitoring(copy)
}

/// With `org.nspasteboard.ConcealedType`, which clipboard managers pass over.
#[cfg(target_os = "macos")]
fn conceal(copy: Set<'_>) -> Set<'_> {
    arboard::SetExtApple::exclude_from_history(copy)
}

fn trouble(cause: arboard::Error) -> String {
    format!("the clipboard refused ({cause}). Try again")
}

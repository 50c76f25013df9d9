//! Getting the chosen code to the user: typed, or else copied.

use std::time::Duration;

use flauth_client::{
    system::dialog,
    tasks::copy::{Clipboard, ClipboardError},
};
use flauth_common::Code;

use crate::{
    shared::trouble::Trouble,
    system::{
        display,
        typing::{Typist, Untyped},
    },
};

pub(super) fn copy(code: &Code, clear_after: Duration) -> Result<(), ClipboardError> {
    Clipboard::Desktop.copy(code, clear_after).map(drop)
}

/// For when the picker has closed, so it tells the user by other means.
pub(super) fn type_or_copy(mut typist: Box<dyn Typist>, code: &Code, clear_after: Duration) {
    let Err(untyped) = typist.type_code(code.code.expose()) else { return };
    let cause = match &untyped {
        Untyped::FocusMoved => "the focus had moved",
        Untyped::Failed(cause) => cause,
    };
    tracing::warn!(cause, "the code was not typed");
    let news = match (copy(code, clear_after), untyped) {
        (Err(error), _) => return dialog::tell(&Trouble::from(error).sentence, || false),
        (Ok(()), Untyped::FocusMoved) => tr!("The focus had moved, so the code was copied."),
        (Ok(()), Untyped::Failed(_)) => tr!("The code could not be typed, so it was copied."),
    };
    if cfg!(target_os = "linux") {
        display::tell_quietly(news)
    } else {
        dialog::tell(news, || false)
    }
}

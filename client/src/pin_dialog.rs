//! Asking for the PIN in a dialog, for the tray and for commands on a hotkey.

use flauth_common::{Credential, Status, Unlocked};
use flauth_otp::SecretText;

use crate::{system::dialog, tasks::unlock::Finger, text};

/// `None` if the user cancelled. `complaint` is about the try before. An error is for the user.
pub(crate) fn ask(noun: &str, complaint: Option<&str>) -> Result<Option<SecretText>, String> {
    ask_unless(noun, &format!("Enter your {noun} to unlock Flauth."), complaint, || false)
}

pub(crate) enum Answer {
    Typed(Credential),
    /// With the result of the finger that closed the dialog, if one did.
    Closed(Option<Unlocked>),
}

/// A dialog to unlock with, beside which the reader waits unless there is a complaint. `mention`
/// tells the user that the reader has failed, as the dialog stays up.
pub(crate) fn ask_or_touch(
    status: &Status,
    complaint: Option<&str>,
    moot: impl Fn() -> bool,
    mention: impl Fn(String),
) -> Result<Answer, String> {
    let mut finger = complaint.is_none().then(|| Finger::offer(status)).flatten();
    let noun = status.methods.noun();
    let verb = if finger.is_some() { "Touch the fingerprint reader or enter" } else { "Enter" };
    let description = format!("{verb} your {noun} to unlock Flauth.\n{}", text::tries_left(status));
    let mut by_finger = None;
    let typed = ask_unless(noun, &description, complaint, || {
        if let Some(verdict) = finger.as_mut().and_then(Finger::verdict) {
            finger = None;
            by_finger = verdict.inspect_err(|error| mention(text::sentence(error))).ok();
        }
        by_finger.is_some() || moot()
    })?;
    Ok(match typed.filter(|typed| !typed.expose().is_empty()) {
        Some(typed) => Answer::Typed(Credential::Typed(typed)),
        None => Answer::Closed(by_finger.or_else(|| finger?.last_word())),
    })
}

/// Like [`ask`], but the dialog closes with `None` once `moot` says so.
fn ask_unless(
    noun: &str,
    description: &str,
    complaint: Option<&str>,
    moot: impl FnMut() -> bool,
) -> Result<Option<SecretText>, String> {
    let prompt = format!("{}:", text::capitalised(noun));
    dialog::ask(&prompt, description, complaint, moot)
}

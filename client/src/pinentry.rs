//! Asking for the PIN in a dialog.

use flauth_otp::SecretText;

/// `None` if the user cancelled. `complaint` is about the try before. An error is for the user.
pub fn ask(_noun: &str, _complaint: Option<&str>) -> Result<Option<SecretText>, String> {
    Err("no PIN dialog is built in".to_owned())
}

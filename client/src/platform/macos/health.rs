//! What `doctor` asks of the system. An error is the trouble with its remedy.

pub(crate) use crate::platform::unix::files::ensure_private;

/// `systemsetup` answers only an administrator.
pub(crate) fn clock() -> Result<String, String> {
    Ok("the system does not say whether it is synchronised; if codes are refused, run `sntp time.apple.com`".into())
}

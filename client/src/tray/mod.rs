//! The tray.

use crate::{
    pinentry,
    platform::{clipboard, desktop},
};

/// For `flauthctl doctor`: each subject, with what is fine or else the trouble and its remedy.
pub fn checks() -> Vec<(String, Result<String, String>)> {
    type Check = fn() -> Result<String, String>;
    let checks: [(&str, Check); 2] =
        [("clipboard", clipboard::check), ("pinentry", pinentry::check)];
    let run = |(subject, check): (&str, Check)| {
        let unneeded = || Ok("not needed, as there is no desktop here".to_owned());
        (subject.to_owned(), if desktop::is_present() { check() } else { unneeded() })
    };
    checks.map(run).into()
}

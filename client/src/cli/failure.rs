//! What a command says when it fails.

use flauth_common::{Error, Role, Status, Warning};

use super::{Exit, Failure, list, output};
use crate::{connection::Connection, text};

/// Gives the exit code.
pub(super) fn report(failure: Failure) -> u8 {
    // What the daemon warns of may be why the vault is shut, and an unlock would have told it.
    let is_shut = matches!(failure.exit(), Exit::Locked | Exit::WrongPassword | Exit::LockedOut);
    let status = is_shut.then(standing).flatten();
    let mut warnings = status.as_ref().map(|status| status.warnings.clone()).unwrap_or_default();
    let message = match failure.daemon_error() {
        Some(Error::LockedOut { retry_in }) => {
            let mut damage = warnings.extract_if(.., |it| {
                matches!(it.cause(), Some(Warning::LockoutAfterDamage { .. }))
            });
            let cause = (damage.next())
                .map_or("after too many wrong tries".to_owned(), |text| format!("as {text}"));
            format!("locked out {cause}. Try again in {} s", text::whole_seconds(*retry_in))
        }
        Some(Error::WrongPin { .. }) => match status.as_ref().and_then(text::after_last_try) {
            Some(end) => format!("{failure}. {}", end.trim_end_matches('.')),
            None => failure.to_string(),
        },
        _ => failure.to_string(),
    };
    if !matches!(failure, Failure::OutputClosed) {
        output::say(format_args!("flauthctl: {}", text::printable(&message)));
        output::warn(&warnings);
    }
    if let Some(Error::Ambiguous { candidates }) = failure.daemon_error() {
        list::brief(candidates).iter().for_each(|line| output::say(format_args!("  {line}")));
    }
    failure.exit() as u8
}

fn standing() -> Option<Status> {
    let mut connection = Connection::open_if_running(Role::Owner).ok()??;
    connection.status().ok()
}

//! What a command says when it fails.

use flauth_common::{Error, Role, Warning, Worded};

use super::{Exit, Failure, list, output};
use crate::{connection::Connection, text};

/// Gives the exit code.
pub(super) fn report(failure: Failure) -> u8 {
    // What the daemon warns of may be why the vault is shut, and an unlock would have told it.
    let is_shut = matches!(failure.exit(), Exit::Locked | Exit::WrongPassword | Exit::LockedOut);
    let mut warnings = is_shut.then(standing_warnings).flatten().unwrap_or_default();
    let message = match failure.daemon_error() {
        Some(Error::LockedOut { retry_in }) => {
            let mut damage = warnings.extract_if(.., |it| {
                matches!(it.cause(), Some(Warning::LockoutAfterDamage { .. }))
            });
            let cause = (damage.next())
                .map_or("after too many wrong tries".to_owned(), |text| format!("as {text}"));
            format!("locked out {cause}. Try again in {} s", text::whole_seconds(*retry_in))
        }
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

fn standing_warnings() -> Option<Vec<Worded<Warning>>> {
    let mut connection = Connection::open_if_running(Role::Owner).ok()??;
    Some(connection.status().ok()?.warnings)
}

//! How a command fails: a message and an exit code.

use std::{fmt::Display, io, process::ExitCode};

use flauth_otp::AccountError;
use flauth_proto::{Error, PathError, Request, Role, Status, token::TokenError};

use super::{list, output};
use crate::{
    connection::{ClientError, Connection},
    text,
};

/// Scripts depend on these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Failed = 1,
    Usage = 2,
    Locked = 3,
    WrongPassword = 4,
    LockedOut = 5,
    NoMatch = 6,
    Ambiguous = 7,
    Unreachable = 8,
    NotAllowed = 9,
}

#[derive(Debug)]
pub(crate) enum Failure {
    Client(ClientError),
    /// The cause and the next step, in lower case and with no full stop.
    Other(Exit, String),
    /// Whoever read the output has gone, so there is nobody to tell.
    OutputClosed,
}

impl Failure {
    pub(crate) fn new(exit: Exit, message: impl Display) -> Self {
        Self::Other(exit, message.to_string())
    }

    pub(crate) fn other(message: impl Display) -> Self {
        Self::new(Exit::Failed, message)
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::new(Exit::Usage, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::other("cancelled; nothing was changed")
    }

    /// For `map_err`: "cannot `action`: cause".
    pub(crate) fn cannot(action: impl Display) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::other(format!("cannot {action}: {cause}"))
    }

    pub(crate) fn daemon_error(&self) -> Option<&Error> {
        if let Self::Client(ClientError::Daemon(error)) = self { Some(error) } else { None }
    }

    pub(crate) fn exit(&self) -> Exit {
        match self {
            Self::Other(exit, _) => *exit,
            Self::Client(ClientError::Daemon(error)) => match error {
                Error::NoVault | Error::Locked => Exit::Locked,
                Error::WrongPin { .. } | Error::WrongRecoveryKey => Exit::WrongPassword,
                Error::LockedOut { .. } => Exit::LockedOut,
                Error::NoMatch => Exit::NoMatch,
                Error::Ambiguous { .. } => Exit::Ambiguous,
                Error::NotAllowed | Error::Token(TokenError::Refused { .. }) => Exit::NotAllowed,
                Error::Sync(error) if error.is_wrong_password() => Exit::WrongPassword,
                _ => Exit::Failed,
            },
            Self::Client(ClientError::TokenAstray { .. }) => Exit::NotAllowed,
            Self::Client(ClientError::TooLarge) | Self::OutputClosed => Exit::Failed,
            Self::Client(_) => Exit::Unreachable,
        }
    }

    pub(super) fn report(self) -> ExitCode {
        // What the daemon warns of may be why the vault is shut, and an unlock would have told it.
        let is_shut = matches!(self.exit(), Exit::Locked | Exit::WrongPassword | Exit::LockedOut);
        let mut warnings = is_shut.then(standing_warnings).flatten().unwrap_or_default();
        let message = match self.daemon_error() {
            Some(Error::LockedOut { retry_in }) => {
                let mut damage =
                    warnings.extract_if(.., |text| text.starts_with(Error::LOCKOUT_AFTER_DAMAGE));
                let cause = (damage.next())
                    .map_or("after too many wrong tries".to_owned(), |text| format!("as {text}"));
                format!("locked out {cause}. Try again in {} s", text::whole_seconds(*retry_in))
            }
            _ => self.to_string(),
        };
        if !matches!(self, Self::OutputClosed) {
            output::say(format_args!("flauthctl: {}", text::printable(&message)));
            output::warn(&warnings);
        }
        if let Some(Error::Ambiguous { candidates }) = self.daemon_error() {
            list::brief(candidates).iter().for_each(|line| output::say(format_args!("  {line}")));
        }
        ExitCode::from(self.exit() as u8)
    }
}

fn standing_warnings() -> Option<Vec<String>> {
    let mut connection = Connection::open_if_running(Role::Owner).ok()??;
    Some(connection.call::<Status>(&Request::Status).ok()?.warnings)
}

impl Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Client(error) => error.fmt(f),
            Self::Other(_, message) => f.write_str(message),
            Self::OutputClosed => f.write_str("standard output is closed"),
        }
    }
}

impl From<ClientError> for Failure {
    fn from(error: ClientError) -> Self {
        Self::Client(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Client(error.into())
    }
}

impl From<PathError> for Failure {
    fn from(error: PathError) -> Self {
        Self::Client(error.into())
    }
}

impl From<AccountError> for Failure {
    fn from(error: AccountError) -> Self {
        Self::other(format!("{error}. Check it against what the service shows, and try again"))
    }
}

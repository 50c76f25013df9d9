//! How a task fails: a message, and a kind that is also an exit code.

use std::{fmt::Display, io};

use flauth_common::{Error, PathError, backup::BackupError, token::TokenError};
use flauth_otp::AccountError;

use crate::connection::ClientError;

/// Scripts depend on these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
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

/// Each message has the cause and the next step, in lower case and with no full stop.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Client(#[from] ClientError),
    #[error(
        "found no browser that can reach the host. Install one, or give its folder with \
         --chromium-dir or --firefox-dir"
    )]
    NoBrowser,
    #[error("{0} exists. Choose another name, or add --force to replace it")]
    FileExists(String),
    #[error(
        "backups or sync go to {0}, so whoever gets that folder would get the key too. Save it elsewhere"
    )]
    KeyBesideCopies(String),
    // The `echo` keeps an entry that has no final line end from running into the next.
    #[error(
        "cannot read {0}: it is a pass store, which only GnuPG can open; in that folder, run \
         `find ./ -name '*.gpg' -exec gpg -qd {{}} ';' -exec echo ';' | grep -a '^otpauth://' | \
         flauthctl import -`"
    )]
    PassStore(String),
    /// The window shows this message as it is, so one that it can meet names no command.
    #[error("{1}")]
    Other(Exit, String),
    /// Whoever read the output has gone, so there is nobody to tell.
    #[error("standard output is closed")]
    OutputClosed,
}

impl Failure {
    pub(crate) fn new(exit: Exit, message: impl Display) -> Self {
        Self::Other(exit, message.to_string())
    }

    pub fn other(message: impl Display) -> Self {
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
                Error::WrongPin { .. }
                | Error::WrongRecoveryKey
                | Error::Backup(BackupError::WrongKey { .. }) => Exit::WrongPassword,
                Error::LockedOut { .. } => Exit::LockedOut,
                Error::NoMatch => Exit::NoMatch,
                Error::Ambiguous { .. } => Exit::Ambiguous,
                Error::NotAllowed | Error::Token(TokenError::Refused { .. }) => Exit::NotAllowed,
                Error::Sync(error) if error.is_wrong_password() => Exit::WrongPassword,
                _ => Exit::Failed,
            },
            Self::Client(ClientError::TokenAstray { .. }) => Exit::NotAllowed,
            Self::Client(ClientError::TooLarge) => Exit::Failed,
            Self::Client(_) => Exit::Unreachable,
            _ => Exit::Failed,
        }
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

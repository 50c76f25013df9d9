//! Errors and warnings as a window tells them: a plain sentence, and where the next step is.
//!
//! Their own messages are for a terminal. Each one that names a command is worded anew here, and
//! the tests fail for one that is not. The others are shown as they are.

mod daemon;
mod files;
mod sync;
#[cfg(test)]
mod tests;
mod warnings;

use flauth_client::{
    connection::ClientError,
    system::shortcut::BindError,
    tasks::{Failure, copy::ClipboardError},
    text,
};
use flauth_common::{Error, Worded};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trouble {
    pub(crate) sentence: String,
    /// `None` where the next step is to try again, or lies outside Flauth.
    pub(crate) remedy: Option<Remedy>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Remedy {
    Restart,
    RecoveryKey,
    Security,
    Sync,
    Backups,
    Browser,
    Tokens,
    Trash,
    Health,
}

impl Remedy {
    pub(crate) fn button(self) -> &'static str {
        match self {
            Self::Restart => tr!("Restart Flauth"),
            Self::RecoveryKey => tr!("Use the recovery key"),
            Self::Security => tr!("Security settings"),
            Self::Sync => tr!("Sync settings"),
            Self::Backups => tr!("Backup settings"),
            Self::Browser => tr!("Browser settings"),
            Self::Tokens => tr!("Tokens"),
            Self::Trash => tr!("Open the trash"),
            Self::Health => tr!("Check health"),
        }
    }
}

impl Trouble {
    pub(crate) fn new(sentence: impl Into<String>) -> Self {
        Self { sentence: sentence.into(), remedy: None }
    }

    /// For a message that names no command.
    pub(crate) fn plain(message: &impl ToString) -> Self {
        Self::new(text::sentence(&message.to_string().trim_end_matches('.').replace('`', "")))
    }

    pub(crate) fn with(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }
}

impl<T: Clone + Into<Trouble>> From<&Worded<T>> for Trouble {
    fn from(worded: &Worded<T>) -> Self {
        worded.cause().map_or_else(|| Self::plain(worded), |cause| cause.clone().into())
    }
}

impl From<Failure> for Trouble {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Client(error) => error.into(),
            Failure::NoBrowser => Self::new(tr!("No browser was found that can reach Flauth.")),
            Failure::FileExists(file) => Self::new(tr!("{file} exists.", file = file)),
            Failure::PassStore(folder) => Self::new(tr!(
                "{folder} is a pass store, which only GnuPG can open.",
                folder = folder
            )),
            Failure::KeyBesideCopies(folder) => Self::new(tr!(
                "Backups or sync go to {folder}, so whoever gets that folder would get the key too. Save it elsewhere.",
                folder = folder
            )),
            Failure::Other(..) | Failure::OutputClosed => Self::plain(&failure),
        }
    }
}

impl From<ClientError> for Trouble {
    fn from(error: ClientError) -> Self {
        Self::from(&error)
    }
}

impl From<&ClientError> for Trouble {
    fn from(error: &ClientError) -> Self {
        if !matches!(error, ClientError::Daemon(_)) {
            tracing::info!(%error, "no answer from the daemon");
        }
        match error {
            ClientError::Daemon(error) => error.clone().into(),
            ClientError::Unreachable(_) => {
                Self::new(tr!("Flauth's background service does not answer.")).with(Remedy::Restart)
            }
            ClientError::OtherProtocol(_) | ClientError::BadReply => Error::UnknownRequest.into(),
            ClientError::ExitsAtOnce => {
                Self::new(tr!("Flauth's background service exits at once."))
            }
            ClientError::OtherVersion { program, .. } => Self::new(tr!(
                "{program} is from another version. Install Flauth again.",
                program = program
            )),
            other => Self::plain(other),
        }
    }
}

impl From<ClipboardError> for Trouble {
    fn from(error: ClipboardError) -> Self {
        match error {
            ClipboardError::Missing => Self::new(tr!("There is no clipboard here.")),
            ClipboardError::Refused(_) => Self::plain(&error),
        }
        .with(Remedy::Health)
    }
}

impl From<BindError> for Trouble {
    fn from(error: BindError) -> Self {
        match error {
            BindError::Taken(owner) => Self::new(tr!(
                "Those keys are in use: {owner}. Choose others.",
                owner = text::printable(&owner)
            )),
            other => Self::plain(&other),
        }
    }
}

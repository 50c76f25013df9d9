//! What a check can find.

use flauth_common::{AccountId, Error, Warning, Worded};

use crate::{connection::ClientError, text};

pub struct Check {
    pub subject: Subject,
    pub level: Level,
    pub finding: Finding,
}

/// From the best to the worst. Scripts depend on these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Fine,
    /// The user should know of it, or it could not be checked.
    Note,
    Problem,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Daemon,
    Vault,
    Keyring,
    Memory,
    ScreenLock,
    Warning,
    Permissions,
    Clock,
    Service,
    Accounts,
    Backups,
    Tpm,
    Tray,
    Clipboard,
    Pinentry,
    Extension,
    Browser(String),
}

impl Subject {
    pub(super) fn fine(self, finding: impl Into<Finding>) -> Check {
        Check { subject: self, level: Level::Fine, finding: finding.into() }
    }

    pub(super) fn note(self, finding: impl Into<Finding>) -> Check {
        Check { subject: self, level: Level::Note, finding: finding.into() }
    }

    pub(super) fn problem(self, finding: impl Into<Finding>) -> Check {
        Check { subject: self, level: Level::Problem, finding: finding.into() }
    }

    pub(super) fn found(self, result: Result<String, impl Into<Finding>>) -> Check {
        match result {
            Ok(fact) => self.fine(fact),
            Err(trouble) => self.problem(trouble),
        }
    }

    /// Scripts depend on these names, which `doctor --json` prints.
    pub fn name(&self) -> &str {
        match self {
            Self::Daemon => "daemon",
            Self::Vault => "vault",
            Self::Keyring => "keyring",
            Self::Memory => "memory",
            Self::ScreenLock => "screen lock",
            Self::Warning => "warning",
            Self::Permissions => "permissions",
            Self::Clock => "clock",
            Self::Service => "service",
            Self::Accounts => "accounts",
            Self::Backups => "backups",
            Self::Tpm => "TPM",
            Self::Tray => "tray host",
            Self::Clipboard => "clipboard",
            Self::Pinentry => "pinentry",
            Self::Extension => "browser extension",
            Self::Browser(name) => name,
        }
    }
}

/// Each message is for a terminal, and gives the cause and the next step.
#[derive(Debug, thiserror::Error)]
pub enum Finding {
    /// It names no command of ours, so every front end shows it as it is.
    #[error("{0}")]
    Fact(String),
    #[error(transparent)]
    Error(#[from] ClientError),
    #[error("{0}")]
    Warning(Worded<Warning>),
    #[error("not synchronised, and a wrong clock gives wrong codes. {advice}")]
    ClockUnset { advice: &'static str },
    #[error("the system does not say whether it is synchronised; if codes are refused, {advice}")]
    ClockUnknown { advice: &'static str },
    #[error(
        "the kernel says that nothing keeps it synchronised; if codes are refused, check `date -u`"
    )]
    ClockUnkept,
    #[error(
        "the newest backup is gone from its folder, or damaged. Run `flauthctl backup now` or, if the \
         folder is gone, `flauthctl backup setup FOLDER`"
    )]
    BackupMissing,
    #[error("the newest backup could not be checked, as its drive is away or does not answer")]
    BackupUnchecked,
    #[error("a change is still to be backed up, at the latest after the next unlock")]
    BackupBehind,
    #[error(
        "they go to {folder}, on the vault's own disk, so they outlive it only if something copies them elsewhere"
    )]
    BackupsShareDisk { folder: String },
    #[error(
        "backups open with a passphrase that could be guessed. Run `flauthctl passwd` if it is still \
         yours, and then `flauthctl rekey`, so that the older backups do not lead to the newer"
    )]
    GuessablePassphrase,
    #[error("your recovery key lies beside the backups that it opens. Move {file} elsewhere")]
    KeyBesideBackups { file: String },
    #[error("installed but stopped. `flauthctl service install` starts it")]
    ServiceStopped,
    #[error("not checked while locked; run `flauthctl unlock`, then this again")]
    AccountsLocked,
    #[error(
        "{label} gives decimal codes, which Steam refuses. Run `flauthctl edit {id} --kind steam`, \
         or give it another issuer if it is not Steam's"
    )]
    DecimalSteam { label: String, id: AccountId },
    #[error(
        "{label} has five digits, like Steam. If it is Steam's, run `flauthctl edit {id} --kind steam`{}",
        if *has_issuer { "" } else { "; if not, give it an issuer" }
    )]
    MaybeSteam { label: String, id: AccountId, has_issuer: bool },
    #[error(
        "off; sync keeps a copy, but passes mistakes on too. Run `flauthctl backup setup FOLDER`"
    )]
    OnlySync,
    /// The accounts are not counted while the vault is locked.
    #[error(
        "neither a backup nor sync is set up, so losing this computer loses {}. Run `flauthctl \
         backup setup FOLDER`",
        accounts.map_or("any account in the vault".to_owned(), |count| text::counted(count, "account"))
    )]
    NoCopy { accounts: Option<usize> },
    #[error("not installed; `flauthctl browser install` sets it up")]
    NoExtension,
    #[error(
        "its files are missing or of another release. Run `flauthctl browser install`, and reload it"
    )]
    OldExtension,
    #[error(
        "no browser can reach the host. Install one. Run `flauthctl browser install` afterwards"
    )]
    NoBrowser,
    #[error("the host is not registered. Run `flauthctl browser install`")]
    HostUnregistered,
    #[error("{manifest} is not for this copy of Flauth. Run `flauthctl browser install`")]
    OtherHost { manifest: String },
}

impl From<String> for Finding {
    fn from(fact: String) -> Self {
        Self::Fact(fact)
    }
}

impl From<Error> for Finding {
    fn from(error: Error) -> Self {
        Self::Error(error.into())
    }
}

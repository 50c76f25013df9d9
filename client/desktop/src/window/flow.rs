//! Where the user can be, and how a screen ends.

use std::{path::PathBuf, rc::Rc};

use flauth_client::tasks::import::Opened;
use flauth_common::{AccountId, Credential};
use flauth_otp::SecretText;

use crate::shared::trouble::{Remedy, Trouble};

/// A screen of the open vault. They stack up above the list. Its `Debug` is logged.
#[derive(Clone, Debug)]
pub(crate) enum Place {
    /// The first run's steps after the recovery key.
    FirstAccounts,
    Offers,
    RecoveryKey(SecretText),
    /// With the recovery key that has just opened the vault, if that is the way that it came.
    NewWayIn(Option<Credential>),
    Account(AccountId),
    AccountParams(AccountId),
    AccountQr(AccountId),
    Add,
    AddByKey,
    Added(AccountId),
    /// An `otpauth://` link that another program has opened.
    Link(SecretText),
    /// Accounts from a QR code, the clipboard or a link, not yet added.
    Found(Rc<Opened>),
    Import,
    Settings,
    Security,
    SecondPassphrase,
    Rekey,
    EnableTpm,
    /// For when a recovery key was made, and never checked.
    UncheckedKey,
    Backups,
    BackupSetup,
    Restore,
    /// The backups in a folder.
    Shelf(PathBuf),
    RestoreFile(PathBuf),
    Export,
    Sync,
    SyncSetup,
    SyncPassword,
    Browser,
    Shortcut,
    Appearance,
    Tokens,
    NewToken,
    Trash,
    Activity,
    Health,
    About,
    Restart,
}

/// What a screen holds, which decides whether a lock or another screen may take it away.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    /// It holds neither a secret nor a name, and is there again after an unlock.
    Nothing,
    /// Like `Nothing`, but its steps lead to a key or password that the user cannot get again.
    NothingYet,
    /// It holds a secret or a name, or an order that must not be repeated. A lock drops it.
    Private,
    /// It holds a key that the user cannot get again. Only a lock drops it.
    OnlyCopy,
}

impl Place {
    fn holds(&self) -> Holds {
        use Place::*;
        match self {
            RecoveryKey(_) | NewWayIn(Some(_)) => Holds::OnlyCopy,
            AccountQr(_) | Link(_) | Found(_) | Restart => Holds::Private,
            Rekey | EnableTpm | NewToken | SyncSetup | SyncPassword => Holds::NothingYet,
            FirstAccounts | Offers | NewWayIn(None) | Account(_) | AccountParams(_) | Add
            | AddByKey | Added(_) | Import | Settings | Security | SecondPassphrase
            | UncheckedKey | Backups | BackupSetup | Restore | Shelf(_) | RestoreFile(_)
            | Export | Sync | Browser | Shortcut | Appearance | Tokens | Trash | Activity
            | Health | About => Holds::Nothing,
        }
    }

    pub(crate) fn shows_something_once(&self) -> bool {
        matches!(self.holds(), Holds::NothingYet | Holds::OnlyCopy)
    }

    pub(crate) fn survives_lock(&self) -> bool {
        matches!(self.holds(), Holds::Nothing | Holds::NothingYet)
    }
}

impl From<Remedy> for Place {
    fn from(remedy: Remedy) -> Self {
        match remedy {
            Remedy::Restart => Self::Restart,
            Remedy::RecoveryKey | Remedy::Security => Self::Security,
            Remedy::Sync => Self::Sync,
            Remedy::Backups => Self::Backups,
            Remedy::Browser => Self::Browser,
            Remedy::Tokens => Self::Tokens,
            Remedy::Trash => Self::Trash,
            Remedy::Health => Self::Health,
        }
    }
}

pub(crate) enum Next {
    Back,
    Push(Place),
    Replace(Place),
    /// Back to the list, or to the step of the first run that is due.
    Home,
}

/// Why a screen ends early.
pub(crate) enum Stop {
    Back,
    /// It has yet to be told.
    Trouble(Trouble),
    /// The user has chosen it.
    Remedy(Remedy),
}

impl<T: Into<Trouble>> From<T> for Stop {
    fn from(trouble: T) -> Self {
        Self::Trouble(trouble.into())
    }
}

pub(crate) type Flow<T = Next> = Result<T, Stop>;

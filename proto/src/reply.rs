//! What the daemon answers.

use std::time::Duration;

use flauth_otp::{Account, AccountError, Details, Params, SecretText};
use serde::{Deserialize, Serialize};

use crate::{
    AccountId, KeyringError,
    log::Log,
    sync::SyncReply,
    token::{Grant, Issued},
};

/// The payload of one kind of [`Reply`].
pub trait FromReply: Sized {
    /// `None` if the reply is of another kind.
    fn from_reply(reply: Reply) -> Option<Self>;
}

macro_rules! replies {
    ($($(#[$doc:meta])* $variant:ident($payload:ty),)*) => {
        /// The answer to a request that succeeded.
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Reply {
            $($(#[$doc])* $variant($payload),)*
        }

        $(impl FromReply for $payload {
            fn from_reply(reply: Reply) -> Option<Self> {
                if let Reply::$variant(payload) = reply { Some(payload) } else { None }
            }
        }

        impl From<$payload> for Reply {
            fn from(payload: $payload) -> Self {
                Self::$variant(payload)
            }
        })*
    };
}

replies! {
    /// To requests that have nothing to report.
    Done(()),
    /// To `Status`, and to `Subscribe`, so that no event falls between the two.
    Status(Status),
    /// To `Diagnose`.
    Diagnosis(Diagnosis),
    /// To `Init` and `Rekey`.
    NewKeys(NewKeys),
    /// To `Unlock`.
    Unlocked(Unlocked),
    /// To `ChangeMethod`.
    Methods(Methods),
    /// To `RestoreVault`.
    Generation(Generation),
    /// To `Edit`, `Move`, `Remove`, `Restore` and `LinkSite`.
    Account(AccountInfo),
    /// To `List`, `ListTrash` and `EmptyTrash`.
    Accounts(Vec<AccountInfo>),
    /// To `Get` and `Fill`.
    Code(Code),
    /// To `Preview`.
    Previews(Vec<Preview>),
    /// To `Add`: one outcome for each account sent.
    Added(Vec<AddOutcome>),
    /// To `Export`.
    Exported(Vec<Account>),
    /// To `Site`.
    Site(Site),
    /// To `Sync`.
    Sync(SyncReply),
    /// To creating or refreshing a token.
    Issued(Issued),
    /// To listing the tokens.
    Grants(Vec<Grant>),
    /// To `Log`.
    Log(Log),
}

/// What the daemon pushes to subscribers. They should pass over a frame that they cannot decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Event {
    /// The vault locked.
    Locked,
    /// The vault was unlocked or created.
    Unlocked,
    /// An account was added, changed, moved or removed.
    AccountsChanged,
    /// The tries left, the lockout, the methods or the warnings changed.
    StatusChanged,
}

/// Whether the vault is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// There is no vault yet.
    Uninitialized,
    /// The secrets are not in memory.
    Locked,
    /// Codes are served.
    Unlocked,
    /// Locked, and PINs are refused for now.
    LockedOut,
}

/// The ways into a vault, apart from the recovery key, which every vault has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Methods {
    /// A PIN with the device key.
    pub pin: bool,
    /// A passphrase.
    pub passphrase: bool,
    /// The device key alone: clients unlock on demand with `Credential::Device`.
    pub no_pin: bool,
    /// A fingerprint.
    pub fingerprint: bool,
}

impl Methods {
    /// What to ask the user for: `PIN`, `passphrase` or `PIN or passphrase`.
    pub fn noun(self) -> &'static str {
        match (self.pin, self.passphrase) {
            (true, true) => "PIN or passphrase",
            (false, true) => "passphrase",
            (_, false) => "PIN",
        }
    }
}

/// The state of the daemon.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    /// Whether the vault is open.
    pub state: State,
    /// The daemon's process.
    pub pid: u32,
    /// The ways in. None are set while the vault is missing or damaged.
    pub methods: Methods,
    /// Wrong tries that it takes to start a lockout; 0 during one.
    pub attempts_left: u32,
    /// Time until the vault locks; `None` if it is locked or a view holds it open.
    pub locks_in: Option<Duration>,
    /// Time until a lockout ends.
    pub retry_in: Option<Duration>,
    /// The setting `clipboard.clear_after`; zero means never.
    pub clear_clipboard_after: Duration,
    /// Standing troubles, each with its remedy. None names an account.
    pub warnings: Vec<String>,
}

/// The daemon's view of its surroundings.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnosis {
    /// Whether the keyring answers and, if the vault has a device key, holds it.
    pub keyring: Result<(), KeyringError>,
    /// Whether the system lets the daemon keep key pages out of swap.
    pub memory_locked: bool,
    /// Whether the daemon's program file was replaced or removed since it started.
    pub outdated: bool,
    /// Whether the daemon hears of suspend and session locks.
    pub follows_session: bool,
    /// Whether the daemon hears of the screensaver.
    pub follows_screensaver: bool,
}

/// The result of making a vault key.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewKeys {
    /// Shown this once.
    pub recovery_key: SecretText,
    /// The ways in that the vault now has.
    pub methods: Methods,
}

/// The result of an unlock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unlocked {
    /// Wrong tries since the unlock before.
    pub failed_tries: u32,
}

/// A kept copy of the vault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Generation {
    /// It counts the vault's saves.
    pub number: u64,
    /// Unix seconds.
    pub saved_at: u64,
}

/// An account without its secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountInfo {
    /// Its identity.
    pub id: AccountId,
    /// Its names and the like.
    pub details: Details,
    /// How its codes are made.
    pub params: Params,
}

/// When a code is valid, in Unix seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Validity {
    /// The first second in which it is.
    pub from: u64,
    /// The first second in which it no longer is.
    pub until: u64,
}

/// A code to use.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Code {
    /// Its account, with a HOTP counter already advanced.
    pub account: AccountInfo,
    /// The code.
    pub code: SecretText,
    /// `None` for HOTP.
    pub validity: Option<Validity>,
}

/// Codes to display.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Preview {
    /// Their account.
    pub id: AccountId,
    /// The code that is valid now.
    pub current: SecretText,
    /// The one after it.
    pub next: SecretText,
    /// When `current` is valid.
    pub validity: Validity,
}

/// What became of an account sent with `Add`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum AddOutcome {
    /// It is in the vault.
    Added {
        /// Its new identity.
        id: AccountId,
        /// The label of an account with the same secret and other parameters.
        same_secret_as: Option<String>,
    },
    /// An account that gives the same codes was there first.
    Duplicate {
        /// That account.
        id: AccountId,
        /// That account's label.
        label: String,
    },
    /// It cannot be used.
    Refused(AccountError),
}

/// What is linked to a web origin.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    /// The site as `LinkSite` would store it.
    pub name: String,
    /// The accounts that may be filled there, in the vault's order.
    pub linked: Vec<AccountId>,
    /// Their codes, HOTP aside.
    pub previews: Vec<Preview>,
}

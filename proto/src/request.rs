//! What a client can ask.
#![expect(missing_docs, reason = "a variant's comment covers its fields")]

use flauth_otp::{Account, Algorithm, Kind, SecretText};
use serde::{Deserialize, Serialize};

use crate::{AccountId, Error, sync::SyncRequest, token::TokenRequest};

/// One request. Each gets one `Result<Reply, Error>`, in order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Request {
    /// Locks and exits. It stays first, and is served whatever the client's protocol version.
    Stop,
    /// The state of the lock.
    Status,
    /// After the reply, the connection carries only [`Event`](crate::Event)s.
    Subscribe,
    /// Checks what only the daemon can see. It may take seconds.
    Diagnose,
    /// Creates the vault and leaves it unlocked.
    Init { method: Method },
    /// Opens the vault. A fingerprint is awaited until the client hangs up.
    Unlock { credential: Credential },
    /// Wipes the keys and secrets from memory.
    Lock,
    /// Changes the way in.
    ChangeMethod { credential: Credential, change: MethodChange },
    /// Replaces the vault key and the recovery key.
    Rekey { credential: Credential },
    /// Sets a damaged vault aside and puts the newest good generation in its place.
    RestoreVault,
    /// `true` says that a person is using this connection's view now, and must be repeated as
    /// they go on using it. `false`, like hanging up, says that they have turned away.
    Foreground { active: bool },
    /// The accounts in the query's best tier; all of them for an empty query.
    List { query: String },
    /// A code to use. It advances a HOTP counter.
    Get { target: Target, which: WhichCode },
    /// Codes for a view to display. HOTP and unknown accounts are left out. Unlike `Get`, it
    /// does not hold the vault open.
    Preview { ids: Vec<AccountId> },
    /// Adds accounts in one change, or with `dry_run` only says what would happen.
    Add { accounts: Vec<Account>, dry_run: bool },
    /// Changes an account.
    Edit { target: Target, edit: Edit },
    /// Puts an account at a place in the order, counted from 0.
    Move { target: Target, position: u32 },
    /// Moves an account to the trash.
    Remove { target: Target },
    /// Like `List`, for the trash.
    ListTrash { query: String },
    /// Takes an account out of the trash.
    Restore { target: Target },
    /// Destroys these accounts of the trash, in the kept generations too. They are named so that
    /// one which a sync has just put there is not destroyed unseen.
    EmptyTrash { credential: Credential, ids: Vec<AccountId> },
    /// One account, or all, with secrets.
    Export { credential: Credential, target: Option<Target> },
    /// What is linked to a web origin.
    Site { origin: String },
    /// Links an account to a web origin's site.
    LinkSite { id: AccountId, origin: String },
    /// Like `Get`, but only if the account is linked to the origin's site.
    Fill { id: AccountId, origin: String },
    /// Sets sync up, runs it, or asks how it is doing.
    Sync(SyncRequest),
    /// Makes, renews, lists or revokes access tokens.
    Token(TokenRequest),
    /// The log from a Unix second on.
    Log { since: u64 },
}

/// Proof of being the owner.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Credential {
    /// A PIN or a passphrase.
    Typed(SecretText),
    /// The key that `init` showed.
    Recovery(SecretText),
    /// Nothing but the device key, for a vault without a PIN.
    Device,
    /// A finger on the reader. Only `Unlock` takes it.
    Fingerprint,
}

/// A vault's main way in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// Four digits or more, together with a device key in the keyring.
    Pin(SecretText),
    /// Eight characters or more.
    Passphrase(SecretText),
    /// The device key alone.
    NoPin,
}

impl Method {
    /// Whether a PIN or passphrase is good enough to set.
    pub fn check(&self) -> Result<(), Error> {
        let length = |typed: &SecretText| typed.normalised().expose().chars().count();
        match self {
            Self::Pin(pin) if !pin.is_digits() || length(pin) < 4 => Err(Error::WeakPin),
            Self::Passphrase(passphrase) if length(passphrase) < 8 => Err(Error::WeakPassphrase),
            Self::Pin(_) | Self::Passphrase(_) | Self::NoPin => Ok(()),
        }
    }
}

/// A change to the ways in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MethodChange {
    /// Replaces the main method.
    Set(Method),
    /// Sets a passphrase beside the PIN.
    AddPassphrase(SecretText),
    /// Removes the passphrase beside the PIN.
    RemovePassphrase,
    /// Lets a fingerprint unlock.
    EnableFingerprint,
    /// Stops a fingerprint from unlocking.
    DisableFingerprint,
}

/// Names exactly one account.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Target {
    /// What the user typed.
    Query(String),
    /// An account from an earlier reply.
    Id(AccountId),
}

/// Which of an account's codes. There is no way to name a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum WhichCode {
    /// The one that is valid now.
    Current,
    /// The one after it. Not for HOTP.
    Next,
    /// The current one, unless it has been handed out already.
    Fresh,
}

/// Changes to an account. What is `None` or empty stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    pub issuer: Option<String>,
    pub name: Option<String>,
    pub groups: Option<Vec<String>>,
    pub note: Option<String>,
    pub favourite: Option<bool>,
    /// Host names or URLs.
    pub add_sites: Vec<String>,
    /// Host names or URLs.
    pub remove_sites: Vec<String>,
    pub params: Option<ParamsEdit>,
}

/// Changes to how codes are made. They need proof, as another period would yield future codes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ParamsEdit {
    pub credential: Credential,
    /// It carries the period or the counter.
    pub kind: Option<Kind>,
    pub algorithm: Option<Algorithm>,
    pub digits: Option<u8>,
}

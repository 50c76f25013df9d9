//! The messages of sync.
#![expect(missing_docs, reason = "a variant's comment or message covers its fields")]

mod error;

use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};

pub use self::error::SyncError;
use crate::Credential;

/// What a client can ask about sync.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SyncRequest {
    /// How sync is doing. It is answered while the vault is locked too.
    Status,
    /// Tests the remote, creates its folders, checks the passwords and stores them. Without a
    /// sync password it stores nothing, and the reply is `PasswordNeeded`.
    Setup {
        credential: Credential,
        remote: Box<Remote>,
        password: Option<SecretText>,
        /// `None` leaves the phone's file out.
        phone: Option<Phone>,
    },
    /// Forgets the remote and the passwords.
    Off,
    /// Merges in both directions.
    Now,
    /// Replaces the phone's file without taking from it. Unless `dropping` is exactly what that
    /// would lose, the file stays, and the reply is `WouldDrop`.
    Push { dropping: Vec<String> },
    /// Takes what is new, even from an unencrypted phone's file, and uploads nothing.
    Pull,
}

/// Where the files are.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Remote {
    /// The folder `path` below `url`.
    WebDav {
        url: String,
        path: String,
        user: String,
        password: SecretText,
        /// PEM to trust in place of the system's roots: authorities, or the server's own.
        certificates: Option<String>,
        /// Whether plain HTTP may go beyond loopback.
        allow_http: bool,
    },
    /// An absolute path, which another program carries between machines.
    Folder { path: String },
}

/// How to treat the phone's file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Phone {
    /// The phone's own password, where that is not the sync password.
    pub password: Option<SecretText>,
    /// The user's consent to writing the file under a weak password.
    pub write_if_weak: bool,
}

/// The answer to a [`SyncRequest`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SyncReply {
    /// To `Setup` and `Off`.
    Done,
    /// To `Status`. `None` while sync is off, or the vault is locked and has not synced here.
    Status(Option<SyncStatus>),
    /// To `Setup`. A remote that no machine uses yet comes with a strong password to offer.
    PasswordNeeded { suggestion: Option<SecretText> },
    /// To `Now`, `Push` and `Pull`.
    Report(Report),
    /// To `Push`: the labels of what only the phone's file has.
    WouldDrop { labels: Vec<String> },
}

/// What one sync did. Accounts go by their labels.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    /// Accounts that came.
    pub added: Vec<String>,
    /// Accounts that took on an edit or a counter.
    pub updated: Vec<String>,
    /// Accounts that went to the trash.
    pub removed: Vec<String>,
    /// For how many accounts this machine sent news.
    pub sent: u32,
    /// What became of the phone's file.
    pub phone_file: PhoneFile,
    /// Accounts in the phone's file that were not taken, as they had been removed.
    pub not_revived: Vec<String>,
    /// Seconds by which the server's clock is ahead, if that is enough to spoil codes.
    pub clock_skew: Option<i64>,
    /// What kept a part of the sync from being done.
    pub problems: Vec<SyncError>,
}

/// What a sync did with the phone's file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum PhoneFile {
    /// It was not written.
    #[default]
    Untouched,
    /// It was written, without the accounts for which the phone would show wrong codes or none.
    Written { accounts: u32, left_out: Vec<String> },
    /// It is out of date, but its password is too weak to write under.
    ReadOnly,
}

/// How sync is doing. Times are Unix seconds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SyncStatus {
    /// The remote's address. `None` while the vault is locked.
    pub remote: Option<String>,
    pub last_success: Option<u64>,
    /// When a file on the remote last changed: as of now if it answers and the vault is open,
    /// and otherwise as of the last sync.
    pub remote_modified: Option<u64>,
    /// When and why the last sync failed, unless one has succeeded since.
    pub last_error: Option<(u64, String)>,
    /// Since when a change has waited to be sent.
    pub unsent_since: Option<u64>,
    /// As in [`Report`].
    pub clock_skew: Option<i64>,
}

/// What to tell the user of a [`Report::clock_skew`].
pub fn clock_warning(skew: i64) -> String {
    let side = if skew > 0 { "behind" } else { "ahead of" };
    format!(
        "this machine's clock was {} s {side} the sync server's. If the server is right, codes \
         will be wrong: set the clock, then run `flauthctl sync`",
        skew.unsigned_abs()
    )
}

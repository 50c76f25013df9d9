//! The messages of sync.
#![expect(missing_docs, reason = "a variant's comment or message covers its fields")]

use std::time::Duration;

use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};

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
    /// To `Status`. `None` while sync is off.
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

/// Why a sync failed. No variant names an account or holds a credential.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum SyncError {
    #[error("sync is not set up. Run `flauthctl sync setup URL --user NAME`")]
    NotSetUp,
    #[error("sync was turned off or set up anew meanwhile. See `flauthctl sync status`")]
    Superseded,
    #[error("{reason}")]
    BadSetting { reason: String },
    #[error(
        "plain HTTP would show the WebDAV password to the network. Use https://, or add \
         --allow-http"
    )]
    PlainHttp,
    #[error("cannot reach the server: {cause}. Check the address and the network")]
    Unreachable { cause: String },
    #[error(
        "no secure connection to the server: {cause}. For a self-hosted one, give its \
         certificate or its authority's to `flauthctl sync setup --ca-file`"
    )]
    Tls { cause: String },
    #[error("the remote did not answer in time. Try again later")]
    TimedOut,
    #[error("the server's answer was cut off. Try again")]
    CutOff,
    #[error(
        "the server refused the user name or the WebDAV password. Many want an app password. \
         Give it to `flauthctl sync setup`"
    )]
    LoginRefused,
    #[error(
        "the server wants {scheme} authentication, and only Basic is supported. Turn Basic on, \
         or sync through a local folder"
    )]
    UnsupportedLogin { scheme: String },
    #[error("the server is busy or limits requests. Try again {}", later(*retry_in))]
    Busy { retry_in: Option<Duration> },
    #[error("the server answered {method} with status {status}. {}", remedy(*status))]
    Http { method: String, status: u16 },
    #[error("the server redirects {reason}. Give its final address to `flauthctl sync setup`")]
    Redirect { reason: String },
    #[error(
        "the answer is not WebDAV, and may be a login page. Check the address, or sign in to \
         the network"
    )]
    NotWebDav,
    #[error("{what} is beyond the limit of sync. Remove what does not belong on the remote")]
    TooLarge { what: String },
    #[error("wrong sync password: it does not open the files that are already on the remote")]
    WrongPassword,
    #[error(
        "the sync password is too easy to guess for files that leave this machine. Use four \
         unrelated words or more, or the one that `flauthctl sync setup` offers on a terminal"
    )]
    WeakPassword,
    #[error(
        "flauthd/{name} on the remote is damaged, and was passed over. Its machine mends it at \
         its next sync. If that machine is gone, delete the file"
    )]
    MachineFileDamaged { name: String },
    #[error(
        "flauthd/{name} on the remote has another sync password or was altered, and stays as it \
         is. Give that password to `flauthctl sync setup`, or delete the file"
    )]
    MachineFileForeign { name: String },
    #[error("flauthd/{name} on the remote is from a newer release. Upgrade flauthd")]
    MachineFileTooNew { name: String },
    #[error("sync was set up without the phone's file. Run `flauthctl sync setup` again to add it")]
    PhoneFileOff,
    #[error("the remote has no backup-otpauth.flauth. Upload one from the phone first")]
    PhoneFileMissing,
    #[error(
        "the phone's file has another password, and stays as it is. Give that to `flauthctl sync \
         setup`, on a terminal or in FLAUTH_PHONE_PASSWORD, or add --no-phone-file"
    )]
    WrongPhonePassword,
    #[error(
        "the phone's file is damaged or no Flauth backup, and stays as it is. Upload it from the \
         phone again, or delete it"
    )]
    PhoneFileDamaged,
    #[error(
        "the phone's file is not encrypted, so anyone could have written it, and it stays as it \
         is. `flauthctl sync pull` takes its accounts, and `flauthctl sync push` replaces it"
    )]
    PhoneFileUnencrypted,
    #[error(
        "the phone's file has lines that cannot be read, so it was not rewritten. `flauthctl \
         sync push` names them and replaces it"
    )]
    PhoneFileHasBadLines,
    #[error(
        "the phone's password is too weak to write under. Choose a stronger one on the phone, or \
         run `flauthctl sync setup` with --write-weak-phone-file"
    )]
    WeakPhonePassword,
    #[error(
        "the remote has flauthd/{name}, but does not hand it out. Try again. If that lasts, let \
         the server serve files of any type"
    )]
    MachineFileWithheld { name: String },
}

impl SyncError {
    /// Whether a password was refused.
    pub fn is_wrong_password(&self) -> bool {
        matches!(self, Self::LoginRefused | Self::WrongPassword | Self::WrongPhonePassword)
    }
}

fn later(retry_in: Option<Duration>) -> String {
    retry_in.map_or("later".to_owned(), |wait| format!("in {} s", wait.as_secs()))
}

fn remedy(status: u16) -> &'static str {
    match status {
        413 | 507 => "Make room there",
        500.. => "Try again later",
        _ => "Check the address, --path and the user's rights there",
    }
}

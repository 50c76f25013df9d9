//! Why a request failed. Each message gives the cause and the next step.
#![expect(missing_docs, reason = "each message documents its variant")]

use std::time::Duration;

use flauth_otp::{AccountError, MAX_ACCOUNTS};
use serde::{Deserialize, Serialize};

use crate::{
    AccountInfo, BackupError, Generation, KeyringError, MethodError, Methods, TpmError,
    sync::SyncError, token::TokenError,
};

/// Why a request failed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(
        "the running daemon does not know this request. It may be left from another release: \
         run `flauthctl stop` and try again"
    )]
    UnknownRequest,
    #[error(
        "that is not allowed: a token or the browser extension only gets codes. Run `flauthctl` on the vault's machine, without FLAUTH_TOKEN and --token-file"
    )]
    NotAllowed,
    #[error(
        "there is no vault yet. Create one with `flauthctl init`. If you have one, check \
         FLAUTH_HOME and that its drive is mounted"
    )]
    NoVault,
    #[error(
        "a vault already exists, and stays as it is. To change its PIN, run `flauthctl passwd`"
    )]
    VaultExists,
    #[error("the vault is locked. Run `flauthctl unlock`")]
    Locked,
    #[error("wrong {}. {}", methods.noun(), tries_left(*attempts_left, *retry_in))]
    WrongPin { methods: Methods, attempts_left: u32, retry_in: Option<Duration> },
    #[error("wrong recovery key. It has 32 letters and digits, and `rekey` replaces it")]
    WrongRecoveryKey,
    #[error("locked out, after wrong tries or damage to their record. Try again in {} s", whole_seconds(*retry_in))]
    LockedOut { retry_in: Duration },
    #[error("{}. {}", .0, .0.remedy())]
    Keyring(#[from] KeyringError),
    #[error("a PIN is 4 or more digits and nothing else. For letters, use `--passphrase`")]
    WeakPin,
    #[error("a passphrase needs 8 or more characters. Choose a longer one")]
    WeakPassphrase,
    #[error("{reason}")]
    MethodNotApplicable { reason: String },
    #[error("the fingerprint did not unlock the vault: {reason}")]
    Fingerprint { reason: String },
    #[error("the vault file is damaged or missing, and has been left as it is. {}", offer(*restorable))]
    VaultDamaged { restorable: Option<Generation> },
    #[error("the vault has format {format}, from a newer release. Upgrade flauthd")]
    VaultTooNew { format: u32 },
    #[error("the vault file is sound, so there is nothing to restore")]
    VaultSound,
    #[error(
        "something else changed the vault file, so nothing was saved. Run `flauthctl unlock`, check your accounts and try again"
    )]
    VaultChanged,
    #[error(
        "the vault is full ({MAX_ACCOUNTS} accounts or 32 MiB). Back it up with `flauthctl export`; then `flauthctl remove` and `trash empty` make room"
    )]
    VaultFull,
    /// A second sentence in `cause` is the next step.
    #[error("cannot {action}: {cause}{}", storage_advice(cause))]
    Storage { action: String, cause: String },
    #[error("no account matches. `flauthctl list` shows them all")]
    NoMatch,
    #[error("{} accounts match. Add a word to the query, or give the id", candidates.len())]
    Ambiguous { candidates: Vec<AccountInfo> },
    #[error("{0}")]
    Account(#[from] AccountError),
    #[error("an account that gives the same codes is already in the vault, as {label}")]
    Duplicate { label: String },
    #[error("a HOTP account has no next code to look at, only one to use. Leave the option out")]
    NotTimeBased,
    #[error("that is not a web site. Give a host name such as example.com, or an http(s) URL")]
    BadSite,
    #[error("the account is not linked to that site. `flauthctl list --json` shows its sites")]
    SiteNotLinked,
    #[error("the daemon failed: {cause}. Run `flauthctl stop` and try again")]
    Internal { cause: String },
    #[error("{0}")]
    Sync(#[from] SyncError),
    #[error("{0}")]
    Token(#[from] TokenError),
    #[error("that code has been handed out already. Ask again at Unix time {until}")]
    AlreadyServed { until: u64 },
    #[error("{0}")]
    Backup(#[from] BackupError),
    /// The chip did not check the PIN.
    #[error("{}. {}", .0, .0.remedy())]
    Tpm(TpmError),
    /// The chip did not take a new PIN.
    #[error("nothing was changed, as {0}")]
    TpmUnfit(TpmError),
    /// An error from a newer release, in that release's words.
    #[error("{words}")]
    Newer { words: String },
    #[error("{0}")]
    Method(#[from] MethodError),
    #[error("an icon is the name of a brand, such as github, in 64 bytes or fewer")]
    IconTooLong,
}

fn storage_advice(cause: &str) -> &'static str {
    // Windows puts a full stop before the number of its error.
    if cause.contains(". ") && !cause.ends_with(')') {
        return "";
    }
    ". Check its owner and permissions, and that its drive is writable and has room. Then try again"
}

fn whole_seconds(duration: Duration) -> u128 {
    duration.as_millis().div_ceil(1000)
}

fn tries_left(attempts_left: u32, retry_in: Option<Duration>) -> String {
    match (retry_in, attempts_left) {
        (Some(wait), _) => format!("Locked out: try again in {} s", whole_seconds(wait)),
        (None, 1) => "1 try left".to_owned(),
        (None, tries) => format!("{tries} tries left"),
    }
}

fn offer(restorable: Option<Generation>) -> String {
    match restorable {
        Some(Generation { number, .. }) => {
            format!(
                "Run `flauthctl restore-vault` to go back to generation {number}, the newest good one"
            )
        }
        None => "No good generation is kept: run `flauthctl stop`, rename the vault's folder and \
                 keep it, then run `flauthctl init` and import a backup"
            .to_owned(),
    }
}

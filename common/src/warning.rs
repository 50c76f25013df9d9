//! The standing troubles that a status reports.

use serde::{Deserialize, Serialize};

use crate::{Error, Worded, backup::Ahead, sync::clock_warning};

/// Each message is for a terminal, and gives the cause and the next step. None names an account.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Warning {
    /// Requests fail, or will fail, with this error.
    #[error("{0}")]
    Failing(Error),
    #[error(
        "the vault file was replaced by an older or another one. It opens with its own PIN, \
         passphrase or recovery key, and that unlock sets the former aside"
    )]
    VaultReplaced,
    #[error(
        "the vault locked because something else changed its file. Unlock it, and check your accounts"
    )]
    VaultChanged,
    #[error(
        "a damaged vault file is kept as {path}, which a new PIN does not reach. It may hold the \
         only copy of an account: move it to a safe place to end this warning"
    )]
    DamagedVaultKept { path: String },
    #[error(
        "the vault file was replaced by an older or another one, so accounts may be missing and \
         HOTP codes may repeat. What it replaced is kept as {path}, which a new PIN does not reach. \
         To go back to it, run `flauthctl stop` and swap its name with `vault`. It may hold the \
         only copy of an account: move it to a safe place to end this warning"
    )]
    ReplacedVaultKept { path: String },
    #[error(
        "this vault is a copy: a new PIN or recovery key is for it alone, and old device keys stay \
         in the keyring. If it has taken the original's place, remove the empty file {mark}"
    )]
    VaultIsCopy { mark: String },
    #[error("{path}: {cause}. The old settings stay until that is mended")]
    BadSettings { path: String, cause: String },
    #[error(
        "the record of failed unlocks in {path} was damaged, which costs one lockout in case it hid one"
    )]
    LockoutAfterDamage { path: String },
    #[error(
        "the TPM has counted many wrong PINs. Tries left: {left}. After those, no waiting helps: \
         keep the recovery key at hand"
    )]
    FewTpmTries { left: u32 },
    #[error(
        "a device key from before the TPM is still in the keyring, and lets old copies of the vault \
         open without the chip. Each unlock tries to remove it. If that keyring is gone for good, \
         remove {list}"
    )]
    DeviceKeyFromBeforeTpm { list: String },
    #[error(
        "an old device key is still in the keyring, and opens old copies of the vault. Run \
         `flauthctl rekey`"
    )]
    OldDeviceKey,
    #[error(
        "the old device key was not removed, as its keyring is out of reach. Wherever that is, the \
         key opens old copies of the vault. Run `flauthctl rekey`"
    )]
    OldDeviceKeyOutOfReach,
    /// A client adds this one, as only it knows whether the key was shown.
    #[error(
        "a new recovery key was made, and you may not have it. Check your copy with `flauthctl \
         unlock --recovery`, or get another with `flauthctl rekey`"
    )]
    RecoveryKeyUnchecked,
    #[error("no token works: {0}")]
    TokensUnusable(Error),
    #[error("the log is missing entries: {0}")]
    LogIncomplete(Error),
    #[error("the last backup failed: {0}")]
    BackupFailed(Worded<Error>),
    #[error("sync keeps failing: {0}")]
    SyncFailing(Worded<Error>),
    #[error("sync needs you: {0}")]
    SyncNeedsUser(Worded<Error>),
    #[error("a change has waited over a day to be synced. Run `flauthctl sync`")]
    SyncOverdue,
    #[error("{}", clock_warning(*seconds))]
    ClockSkew { seconds: i64 },
    #[error(
        "the sync folder holds conflict copies of sync's files ({count}), which keep destroyed \
         secrets and open with old passwords. One of the phone's file may have the only copy of an \
         account: check with `flauthctl import --dry-run`, then move them out and sync"
    )]
    ConflictCopies { count: usize },
    #[error(
        "this machine's file on the remote had a sync password that is no longer known here, so \
         sync replaced it unread and kept it as {path}. If no account is missing, it is not needed"
    )]
    SyncFileKept { path: String },
    #[error("{}", describe_ahead(.0))]
    BackupAhead(Ahead),
    #[error(
        "the clock is {} behind the vault's last save, so codes are wrong: set it. If it was wrong \
         then and is right now, editing an account ends this warning",
        rough(*seconds)
    )]
    ClockBehind { seconds: u64 },
    #[error(
        "the TPM did not count a wrong PIN, so it may not limit guesses. Use a passphrase, or a long PIN"
    )]
    TpmDidNotCount,
}

fn describe_ahead(Ahead { path, accounts }: &Ahead) -> String {
    let more = match accounts {
        None => "may hold accounts that this vault lacks, as it needs another key, cannot be read or is a conflict copy"
            .to_owned(),
        Some(0) => {
            "has a later note or HOTP counter than this vault".to_owned()
        }
        Some(1) => "holds an account that this vault lacks".to_owned(),
        Some(count) => format!("holds {count} accounts that this vault lacks"),
    };
    format!(
        "the backup {path} {more}. Give that file to `flauthctl backup restore`, or end this \
         warning with `flauthctl backup dismiss`"
    )
}

fn rough(seconds: u64) -> String {
    match seconds {
        ..7200 => format!("{} min", seconds / 60),
        7200..172_800 => format!("{} hours", seconds / 3600),
        _ => format!("{} days", seconds / 86_400),
    }
}

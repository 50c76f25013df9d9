//! Why a backup failed.

use serde::{Deserialize, Serialize};

/// Why a backup was not written or read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum BackupError {
    #[error("backups are off. Turn them on with `flauthctl backup setup FOLDER`")]
    Off,
    #[error("backups need a folder outside the vault's own. Give another, as a full path")]
    BadFolder,
    #[error(
        "the backup folder {folder} is not there. Connect its drive, or choose another with \
         `flauthctl backup setup`"
    )]
    FolderMissing { folder: String },
    #[error(
        "the backup folder {folder} is full. Make room there, or choose another with \
         `flauthctl backup setup`"
    )]
    FolderFull { folder: String },
    #[error(
        "the backup folder {folder} cannot be written ({cause}). Mend that, or choose another \
         with `flauthctl backup setup`"
    )]
    Unwritable { folder: String, cause: String },
    #[error("that is not its key. Give the recovery key{} that its vault had at the time", if *has_passphrase { " or the passphrase" } else { "" })]
    WrongKey { has_passphrase: bool },
    #[error("it is damaged or cut short. Try an older backup, or another copy")]
    Damaged,
    #[error("it is from a newer release of Flauth. Upgrade, and try again")]
    TooNew,
    #[error(
        "the backup folder {folder} is not on the drive that it was on. Connect its drive or, if \
         the folder has moved, run `flauthctl backup setup` again"
    )]
    OtherDrive { folder: String },
}

//! Automatic backups, and restoring from them. `docs/vault-format.md` describes the files.

mod name;
mod summary;

pub use flauth_proto::BackupError;
use serde::{Deserialize, Serialize};

pub use self::{
    name::FileName,
    summary::{Absent, Here, Holdings, Reading, Summary, losses},
};
use crate::{AccountInfo, AddOutcome, Credential, Error, Worded};

/// How a backup begins.
pub const BACKUP_MAGIC: &[u8; 8] = b"FLAUTHDB";
/// How a vault file begins. It restores as a backup does.
pub const VAULT_MAGIC: &[u8; 8] = b"FLAUTHDV";

/// Each gets a [`BackupStatus`], or `None` in its place while backups are off.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum BackupRequest {
    /// It works while the vault is locked.
    Status,
    /// Writes the first backup, and only then takes the folder.
    Setup {
        /// The PIN again.
        credential: Credential,
        /// An absolute path.
        folder: String,
    },
    /// Writes one, whether or not anything has changed.
    Now,
    /// The files stay.
    Off,
    /// Looks at the folder first. With the vault open, it also writes a backup that is due.
    Check,
    /// Ends the warning of the backups that are ahead. Their files stay.
    Dismiss,
}

/// How backups are going. Times are Unix seconds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct BackupStatus {
    /// Where they go.
    pub folder: String,
    /// Whether that is on the vault's own disk.
    pub shares_disk: bool,
    /// When the newest was written, and its name.
    pub last: Option<(u64, String)>,
    /// Whether a change may be in no backup yet.
    pub is_behind: bool,
    /// Why the last try failed, until one succeeds.
    pub last_error: Option<Worded<Error>>,
    /// How the newest stands now. Only [`BackupRequest::Check`] looks.
    pub found: Option<Found>,
    /// As of the last look with the vault open, the newest first.
    #[serde(default)]
    pub ahead: Vec<Ahead>,
    /// Whether they open with a passphrase that could be guessed. Only the open vault tells.
    #[serde(default)]
    pub has_guessable_passphrase: bool,
}

/// What a look at the newest backup has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Found {
    Whole,
    /// Its drive is there, and the file is gone or damaged.
    Missing,
    /// Its drive is not there.
    Away,
    /// The folder did not answer in time.
    Silent,
}

/// A backup of this vault that has more than the vault does, as after the vault went back in time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ahead {
    pub path: String,
    /// How many accounts the vault has lost. It is 0 if only a note or a HOTP counter is later, and
    /// `None` if the vault can no longer open the file.
    pub accounts: Option<usize>,
}

/// What a restore has changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Restored {
    /// When the file was made, in Unix seconds.
    pub saved_at: u64,
    /// Each account as the file has it, in order.
    pub accounts: Vec<(AccountInfo, AddOutcome)>,
    /// How many of the file's removed accounts went into the trash.
    pub trashed: u32,
    /// What an exact restore has moved to the trash, as the file does not list it.
    #[serde(default)]
    pub removed: Vec<AccountInfo>,
    /// The vault's accounts that have gained a later note from the file.
    #[serde(default)]
    pub noted: Vec<AccountInfo>,
}

//! Automatic backups, and restoring from them. `docs/vault-format.md` describes the files.

use std::fmt;

pub use flauth_proto::BackupError;
use serde::{Deserialize, Serialize};

use crate::{AccountInfo, AddOutcome, Credential, Error, Worded};

/// How a backup begins.
pub const BACKUP_MAGIC: &[u8; 8] = b"FLAUTHDB";
/// How a vault file begins. It restores as a backup does.
pub const VAULT_MAGIC: &[u8; 8] = b"FLAUTHDV";

const PREFIX: &str = "flauth-";
const SUFFIX: &str = ".flauth-backup";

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
}

/// What a restore has added.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Restored {
    /// When the file was made, in Unix seconds.
    pub saved_at: u64,
    /// Each account as the file has it, in order.
    pub accounts: Vec<(AccountInfo, AddOutcome)>,
    /// How many of the file's removed accounts went into the trash.
    pub trashed: u32,
}

/// A backup's name: `flauth-2026-12-19-232201-5f3a9c01-7.flauth-backup`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileName {
    /// In UTC, as `2026-12-19-232201`.
    time: String,
    /// Eight hex digits that tell one installation's files from another's.
    pub series: String,
    /// It counts up within a series, so that no wrong clock can confuse their order.
    pub number: u64,
}

impl FileName {
    /// For a file that is made at a Unix second.
    pub fn new(at: u64, series: &str, number: u64) -> Self {
        const END_OF_9999: u64 = 253_402_300_799;
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(at.min(END_OF_9999));
        let time = humantime::format_rfc3339_seconds(time).to_string();
        Self { time: time.replace('T', "-").replace([':', 'Z'], ""), series: series.into(), number }
    }

    /// `None` for any other name, a copy's included.
    pub fn parse(name: &str) -> Option<Self> {
        let (rest, number) = name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)?.rsplit_once('-')?;
        let (time, series) = rest.rsplit_once('-')?;
        let is_time = time.split('-').map(str::len).eq([4, 2, 2, 6])
            && time.bytes().all(|byte| byte == b'-' || byte.is_ascii_digit());
        let parsed =
            Self { time: time.into(), series: series.into(), number: number.parse().ok()? };
        (is_time && parsed.to_string() == name).then_some(parsed)
    }

    /// It sorts by time.
    pub fn time(&self) -> &str {
        &self.time
    }

    /// `2026-12-19`.
    pub fn day(&self) -> &str {
        self.time.get(..10).unwrap_or_default()
    }

    /// `2026-12`.
    pub fn month(&self) -> &str {
        self.time.get(..7).unwrap_or_default()
    }
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{PREFIX}{}-{}-{}{SUFFIX}", self.time, self.series, self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_exactly_as_written_is_a_backups() {
        let name = FileName::new(1_797_722_521, "5f3a9c01", 7);
        assert_eq!(name.to_string(), "flauth-2026-12-19-232201-5f3a9c01-7.flauth-backup");
        assert_eq!(FileName::parse(&name.to_string()), Some(name));
        for other in [
            "flauth-2026-12-19-232201-5f3a9c01-7 (copy).flauth-backup",
            "flauth-2026-12-19-232201-5f3a9c01-07.flauth-backup",
            "flauth-keep-12-19-232201-5f3a9c01-7.flauth-backup",
            "flauth-2026-12-19-232201-5f3a9c01-7.flauth-backup.old",
        ] {
            assert_eq!(FileName::parse(other), None, "{other}");
        }
    }
}

//! What must outlive the daemon while the vault is locked: the wrong tries, and the policy in
//! force, so that neither a restart nor an edited `config.toml` helps a guesser.
//!
//! The file is one disk sector, rewritten in place, so that a full disk can still record a try.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use flauth_proto::Error;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{
    clock::Uptime,
    files, platform,
    policy::{Policy, lockout::Lockout},
};

const FILE_BYTES: usize = 512;
const CHECKSUM_BYTES: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) policy: Policy,
    pub(crate) lockout: Lockout,
}

pub(crate) struct Ledger {
    path: PathBuf,
    record: Record,
}

impl Ledger {
    pub(crate) fn load(folder: &Path, now: Uptime) -> Self {
        let path = folder.join("lockout");
        let mut record = match files::read(&path, FILE_BYTES).transpose() {
            None => Record::default(),
            // Created on a full disk, and never filled.
            Some(Ok(bytes)) if bytes.is_empty() => Record::default(),
            Some(bytes) => bytes.ok().and_then(|bytes| decode(&bytes)).unwrap_or_else(|| {
                tracing::warn!("the record of wrong tries is damaged; starting one lockout");
                let policy = Policy::default();
                Record { policy, lockout: Lockout::after_damage(now, &policy) }
            }),
        };
        record.lockout.resume(now);
        let ledger = Self { path, record };
        ledger.write_or_warn();
        ledger
    }

    pub(crate) fn policy(&self) -> &Policy {
        &self.record.policy
    }

    pub(crate) fn lockout(&self) -> &Lockout {
        &self.record.lockout
    }

    /// Counts a try on disk. If that fails, the try must not be checked.
    pub(crate) fn count_try(&mut self, now: Uptime) -> Result<(), Error> {
        let mut record = self.record;
        record.lockout.count_try(now, &record.policy);
        write(&self.path, &record).map_err(files::failed("record the try in", &self.path))?;
        self.record = record;
        Ok(())
    }

    /// Makes a change that holds in memory even if the disk refuses it.
    pub(crate) fn update<T>(&mut self, change: impl FnOnce(&mut Record) -> T) -> T {
        let before = self.record;
        let result = change(&mut self.record);
        if self.record != before {
            self.write_or_warn();
        }
        result
    }

    fn write_or_warn(&self) {
        if let Err(error) = write(&self.path, &self.record) {
            tracing::warn!(%error, "cannot write the record of wrong tries");
        }
    }
}

fn write(path: &Path, record: &Record) -> io::Result<()> {
    let mut bytes = serde_json::to_vec(record)?;
    bytes.resize(FILE_BYTES - CHECKSUM_BYTES, b' ');
    bytes.extend(Sha256::digest(&bytes));
    let is_new = !path.exists();
    let mut file = platform::private_file().create(true).truncate(false).open(path)?;
    file.write_all(&bytes)?;
    file.sync_data()?;
    if is_new { platform::sync_parent(path) } else { Ok(()) }
}

fn decode(bytes: &[u8]) -> Option<Record> {
    let (json, checksum) = bytes.split_last_chunk::<CHECKSUM_BYTES>()?;
    (Sha256::digest(json)[..] == *checksum).then(|| serde_json::from_slice(json).ok())?
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_largest_record_fits_its_sector() {
        let (span, count) = (Duration::MAX, u32::MAX);
        let policy = Policy {
            grace: span,
            view_idle: span,
            attempts: count,
            lockout: span,
            escalate: false,
        };
        let record = Record { policy, lockout: Lockout::after_damage(Uptime(span), &policy) };
        let room_for_four_counts = 4 * count.to_string().len();
        let length = serde_json::to_vec(&record).unwrap().len() + room_for_four_counts;
        assert!(length <= FILE_BYTES - CHECKSUM_BYTES, "{length}");
    }
}

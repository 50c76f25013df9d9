//! What must outlive the daemon while the vault is locked: the wrong tries, and the policy in
//! force, so that neither a restart nor an edited `config.toml` helps a guesser.
//!
//! The file is one disk sector, rewritten in place, so that a full disk can still record a try.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use flauth_common::{Error, Warning};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{
    policy::{Policy, lockout::Lockout},
    system::{clock::Uptime, files},
};

const FILE_BYTES: usize = 512;
const CHECKSUM_BYTES: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) policy: Policy,
    pub(crate) lockout: Lockout,
}

pub(crate) struct LockRecord {
    path: PathBuf,
    record: Record,
    /// Why the file has yet to be read. It may hold a long lockout, so until then no try is
    /// checked, and only the owner's proof overwrites it.
    unread: Option<Error>,
}

impl LockRecord {
    pub(crate) fn load(folder: &Path, now: Uptime) -> Self {
        let path = folder.join("lockout");
        let mut lock_record = Self { path, record: Record::default(), unread: None };
        lock_record.read(now);
        lock_record
    }

    /// Reads a file that was out of reach, and says whether it is back.
    pub(crate) fn retry(&mut self, now: Uptime) -> bool {
        self.unread.is_some() && self.read(now)
    }

    fn read(&mut self, now: Uptime) -> bool {
        self.record = match files::read_through_link(&self.path, FILE_BYTES) {
            Ok(None) => Record::default(),
            // Created on a full disk, and never filled.
            Ok(Some(bytes)) if bytes.is_empty() => Record::default(),
            Ok(Some(bytes)) => decode(&bytes).unwrap_or_else(|| {
                tracing::warn!("the record of wrong tries is damaged; starting one lockout");
                let policy = Policy::default();
                Record { policy, lockout: Lockout::after_damage(now, &policy) }
            }),
            Err(cause) => {
                let verb = "read the record of wrong tries in";
                self.unread = Some(files::failed(verb, &self.path)(cause));
                return false;
            }
        };
        self.unread = None;
        self.record.lockout.resume(now);
        self.write_or_warn();
        true
    }

    pub(crate) fn ensure_try_is_allowed(&self, now: Uptime) -> Result<(), Error> {
        let locked_out = self.lockout().retry_in(now).map(|retry_in| Error::LockedOut { retry_in });
        self.unread.clone().or(locked_out).map_or(Ok(()), Err)
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        let damage = Warning::LockoutAfterDamage { path: self.path.display().to_string() };
        let unread = self.unread.clone().map(Warning::Failing);
        unread.or(self.record.lockout.is_after_damage().then_some(damage))
    }

    pub(crate) fn policy(&self) -> &Policy {
        &self.record.policy
    }

    pub(crate) fn lockout(&self) -> &Lockout {
        &self.record.lockout
    }

    /// Counts a try on disk. If that fails, the try must not be checked.
    pub(crate) fn count_try(&mut self, now: Uptime) -> Result<(), Error> {
        self.ensure_try_is_allowed(now)?;
        let mut record = self.record;
        record.lockout.count_try(now, &record.policy);
        write(&self.path, &record).map_err(|cause| {
            let verb = "record the try in";
            match self.path.parent().and_then(|folder| files::way_past_unwritable(folder, &cause)) {
                Some(way) => {
                    let advice = format!("{way}. `flauthctl unlock --recovery` needs no copy");
                    files::failed_with_advice(verb, &self.path, cause, &advice)
                }
                None => files::failed(verb, &self.path)(cause),
            }
        })?;
        self.record = record;
        Ok(())
    }

    /// For an owner who has proved themselves, after which no earlier record matters.
    pub(crate) fn reset(&mut self, fresh: Record) {
        if self.unread.is_some() && write(&self.path, &fresh).is_ok() {
            self.unread = None;
        }
        self.update(|record| *record = fresh);
    }

    /// Makes a change that holds in memory even if the disk refuses it.
    pub(crate) fn update<T>(&mut self, change: impl FnOnce(&mut Record) -> T) -> T {
        let before = self.record;
        let result = change(&mut self.record);
        if self.record != before && self.unread.is_none() {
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
    let mut file = files::private_file().create(true).truncate(false).open(path)?;
    file.write_all(&bytes)?;
    flauth_system::disk::flush_data(&file)?;
    if is_new { files::sync_parent(path) } else { Ok(()) }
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

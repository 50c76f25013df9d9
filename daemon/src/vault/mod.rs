//! The vault: its file, its key slots, and the accounts inside. `docs/vault-format.md` is the
//! reference.

mod accounts;
mod aside;
mod backup;
mod contents;
mod extras;
mod file;
mod generations;
mod grant_key;
mod slot;
mod store;
pub(crate) mod sync_data;

use std::collections::HashMap;

use flauth_common::{AccountId, Error, Target};
use flauth_otp::search::Index;

use self::file::Checksum;
pub(crate) use self::{
    backup::{Inventory, Opener, Snapshot, is_sound_backup, read_backup},
    contents::{BackupPlan, Contents, Entry},
    extras::{Fields, StoredExtras},
    file::Header,
    grant_key::GrantKey,
    slot::{DeviceKey, Factors, RecoveryKey, Slot, SlotKind, methods},
    store::{History, OnDisk, Store},
};
use crate::system::crypto::Key;

/// An unlocked vault. Dropping it wipes the key and the secrets.
pub(crate) struct Vault {
    header: Header,
    key: Key,
    /// Of the file that this was read from or last saved as.
    checksum: Checksum,
    contents: Contents,
    lookup: Lookup,
}

impl Vault {
    pub(crate) fn header(&self) -> &Header {
        &self.header
    }

    pub(crate) fn key(&self) -> &Key {
        &self.key
    }

    pub(crate) fn contents(&self) -> &Contents {
        &self.contents
    }

    pub(crate) fn list(&self, query: &str) -> impl Iterator<Item = &Entry> {
        self.lookup.list(&self.contents.accounts, query)
    }

    pub(crate) fn find(&self, target: &Target) -> Result<&Entry, Error> {
        self.lookup.find(&self.contents.accounts, target)
    }
}

/// Finds entries in the list that it was made from.
pub(crate) struct Lookup {
    index: Index,
    positions: HashMap<AccountId, usize>,
}

impl Lookup {
    pub(crate) fn new(entries: &[Entry]) -> Self {
        Self {
            index: Index::new(entries.iter().map(|e| (e.id.to_string(), &e.account.details))),
            positions: entries.iter().enumerate().map(|(at, entry)| (entry.id, at)).collect(),
        }
    }

    pub(crate) fn list<'a>(
        &self,
        entries: &'a [Entry],
        query: &str,
    ) -> impl Iterator<Item = &'a Entry> + use<'a> {
        self.index.best(query).into_iter().filter_map(|at| entries.get(at))
    }

    /// Exactly one entry, never a guess between several.
    pub(crate) fn find<'a>(
        &self,
        entries: &'a [Entry],
        target: &Target,
    ) -> Result<&'a Entry, Error> {
        let matches: Vec<_> = match target {
            Target::Id(id) => {
                self.positions.get(id).and_then(|at| entries.get(*at)).into_iter().collect()
            }
            // An unset shell variable must not pick the only account.
            Target::Query(query) if query.trim().is_empty() => Vec::new(),
            Target::Query(query) => self.list(entries, query).collect(),
        };
        match matches[..] {
            [] => Err(Error::NoMatch),
            [only] => Ok(only),
            _ => {
                let candidates = matches.iter().map(|entry| entry.info().into()).collect();
                Err(Error::Ambiguous { candidates })
            }
        }
    }
}

/// The fuzz target `vault_header`.
#[cfg(fuzzing)]
pub fn fuzz_vault_header(body: &[u8]) {
    if let (Ok(file), Ok(key)) =
        (file::VaultFile::parse(crate::system::crypto::with_checksum(body)), Key::random())
    {
        assert_eq!(file.open(&key), None);
    }
}

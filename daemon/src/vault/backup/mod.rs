//! Backups: a vault file's layout, with only what is of use on another machine.

mod opening;
mod restoring;
mod summary;

use std::{collections::BTreeSet, io::Read, path::Path};

use flauth_common::{AccountId, Error, Generation, backup::BACKUP_MAGIC};
use flauth_system::disk;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

pub(crate) use self::{opening::Opener, summary::Inventory};
use super::{
    Entry, Header, SlotKind, Vault,
    file::{Layout, MAX_FILE_BYTES, VaultFile},
    sync_data::{
        marks::{Mark, Marks},
        record::{ORIGINAL, Stamp},
    },
};
use crate::system::{
    clock,
    crypto::{self, Hex, Key},
};

const LAYOUT: Layout = Layout { magic: BACKUP_MAGIC, format: 1 };

/// What a backup of an open vault would hold.
pub(crate) struct Snapshot<'a> {
    vault: &'a Vault,
    header: Header,
    /// Equal for equal accounts and ways in, and tells nothing of them.
    pub(crate) mark: Hex,
}

#[derive(Serialize)]
struct Payload<'a> {
    accounts: Vec<Stamped<&'a Entry, &'a Mark>>,
    trash: Vec<Stamped<&'a Entry, &'a Mark>>,
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    destroyed: &'a BTreeSet<AccountId>,
}

/// An account with its edit stamps, by which sync knows it again after a restore.
#[derive(Serialize, Deserialize)]
struct Stamped<E = Entry, M = Mark> {
    #[serde(flatten)]
    entry: E,
    #[serde(skip_serializing_if = "Option::is_none")]
    stamps: Option<M>,
}

impl Stamped {
    /// Whether it has a note that was written after one with that stamp.
    fn has_note_after(&self, stamp: Stamp) -> bool {
        let is_later = self.stamps.as_ref().is_some_and(|it| it.note_stamp() > stamp.max(ORIGINAL));
        is_later && !self.entry.account.details.note.is_empty()
    }
}

/// What a restore takes. A file's sync, tokens and settings stay with its own machine.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Saved {
    accounts: Vec<Stamped>,
    trash: Vec<Stamped>,
    destroyed: Vec<AccountId>,
    /// Where a vault file has the stamps.
    sync: SavedSync,
    #[serde(skip)]
    at: u64,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct SavedSync {
    marks: Marks,
}

impl Vault {
    pub(crate) fn snapshot(&self) -> Result<Snapshot<'_>, Error> {
        let mut header = self.header.clone();
        header.slots.retain(|slot| matches!(slot.kind, SlotKind::Recovery | SlotKind::Passphrase));
        header.generation = Generation { saved_at: clock::unix_seconds(), ..header.generation };
        let slots = serde_json::to_vec(&header.slots).map_err(crypto::internal)?;
        // A sync can move stamps and no account, which is not worth a backup.
        let payload = self.payload(false)?;
        let inputs = [self.key.expose(), &slots[..], &payload];
        let mark = Key::derive(&header.id.0, &inputs, "flauthd backup mark")?;
        Ok(Snapshot { vault: self, header, mark: Hex(mark.expose()[..16].to_vec()) })
    }

    fn payload(&self, has_stamps: bool) -> Result<Zeroizing<Vec<u8>>, Error> {
        let contents = &self.contents;
        let stamps = |id| contents.sync.marks.held.get(&id).filter(|_| has_stamps);
        let [accounts, trash] = [&contents.accounts, &contents.trash].map(|all| {
            all.iter().map(|entry| Stamped { entry, stamps: stamps(entry.id) }).collect()
        });
        let payload = Payload { accounts, trash, destroyed: &contents.destroyed };
        serde_json::to_vec(&payload).map(Zeroizing::new).map_err(crypto::internal)
    }
}

impl Snapshot<'_> {
    pub(crate) fn vault_id(&self) -> &Hex {
        &self.header.id
    }

    pub(crate) fn seal(&self) -> Result<Vec<u8>, Error> {
        let payload = self.vault.payload(true)?;
        Ok(VaultFile::seal_as(LAYOUT, self.header.clone(), &self.vault.key, &payload)?.bytes)
    }
}

/// As the drive has it. `None` for anything but a file that can be read.
pub(crate) fn read_backup(path: &Path) -> Option<Vec<u8>> {
    let (file, mut bytes) = (path.is_file().then(|| disk::open_uncached(path))?.ok()?, Vec::new());
    file.take(MAX_FILE_BYTES as u64).read_to_end(&mut bytes).ok().map(|_| bytes)
}

pub(crate) fn is_sound_backup(path: &Path) -> bool {
    read_backup(path).is_some_and(|bytes| VaultFile::parse_as(LAYOUT, bytes).is_ok())
}

//! Comparing a backup with the open vault.

use std::collections::{BTreeSet, HashMap, HashSet};

use flauth_common::{
    AccountId, Error,
    backup::{Absent, Here, Holdings},
};
use sha2::{Digest, Sha256};

use super::{Saved, Stamped};
use crate::{
    system::crypto::Key,
    vault::{
        Entry, Vault,
        sync_data::{marks::Mark, record::Stamp},
    },
};

/// Which secrets a vault has. It holds none of them, as a slow folder may keep it past a lock.
pub(crate) struct Inventory {
    salt: Key,
    listed: HashSet<u64>,
    trashed: HashSet<u64>,
    /// How far each listed HOTP account has ever counted.
    counters: HashMap<u64, u64>,
    /// The stamp and the tag of each listed account's note.
    notes: HashMap<AccountId, (Stamp, u64)>,
    destroyed: BTreeSet<AccountId>,
}

impl Inventory {
    pub(crate) fn of(vault: &Vault) -> Result<Self, Error> {
        let salt = Key::derive(&vault.header.id.0, &[vault.key.expose()], "flauthd backup tag")?;
        let [listed, trashed] = [&vault.contents.accounts, &vault.contents.trash]
            .map(|entries| entries.iter().map(|entry| tag(&salt, entry)).collect());
        let mut counters = HashMap::<u64, u64>::new();
        for entry in &vault.contents.accounts {
            let Some(counter) = entry.account.params.kind.counter() else { continue };
            let mark = vault.contents.sync.marks.held.get(&entry.id);
            let highest = counters.entry(tag(&salt, entry)).or_default();
            *highest = counter.max(mark.map_or(0, |mark| mark.highest_counter())).max(*highest);
        }
        let note = |entry: &Entry| {
            let stamp = vault.contents.sync.marks.held.get(&entry.id).map_or(0, Mark::note_stamp);
            (entry.id, (stamp, tag_of(&salt, entry.account.details.note.as_bytes())))
        };
        let notes = vault.contents.accounts.iter().map(note).collect();
        Ok(Self {
            salt,
            listed,
            trashed,
            counters,
            notes,
            destroyed: vault.contents.destroyed.clone(),
        })
    }

    pub(crate) fn has_destroyed(&self, id: &AccountId) -> bool {
        self.destroyed.contains(id)
    }

    pub(super) fn compare(&self, saved: Saved) -> Holdings {
        let absent = |Stamped { entry, .. }: &Stamped, was_removed| {
            let tag = Some(tag(&self.salt, entry)).filter(|tag| !self.listed.contains(tag))?;
            let here = match self.trashed.contains(&tag) {
                true => Here::InTrash,
                false if self.has_destroyed(&entry.id) => Here::Destroyed,
                false => Here::Lost,
            };
            Some(Absent {
                id: entry.id,
                tag,
                label: entry.account.details.label(),
                counter: entry.account.params.kind.counter(),
                was_removed,
                here,
            })
        };
        let listed = saved.accounts.iter().filter_map(|account| absent(account, false));
        let removed = saved.trash.iter().filter_map(|account| absent(account, true));
        let absent = listed.chain(removed).collect();
        let has_later_note = saved.accounts.iter().any(|account| {
            let note = account.entry.account.details.note.as_bytes();
            self.notes.get(&account.entry.id).is_some_and(|&(stamp, own)| {
                account.has_note_after(stamp) && tag_of(&self.salt, note) != own
            })
        });
        let counts_further = saved.accounts.iter().any(|Stamped { entry, .. }| {
            let own = || self.counters.get(&tag(&self.salt, entry));
            entry.account.params.kind.counter().is_some_and(|it| own().is_some_and(|own| it > *own))
        });
        Holdings {
            listed: saved.accounts.len(),
            counts_further,
            has_later_note,
            absent,
            destroyed: saved.destroyed,
        }
    }
}

fn tag(salt: &Key, entry: &Entry) -> u64 {
    tag_of(salt, entry.account.secret.expose())
}

fn tag_of(salt: &Key, bytes: &[u8]) -> u64 {
    let digest = Sha256::new_with_prefix(salt.expose()).chain_update(bytes);
    digest.finalize().iter().take(8).fold(0, |tag, byte| tag << 8 | u64::from(*byte))
}

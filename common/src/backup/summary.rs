//! What a backup holds, beside the vault that reads it. Backups are judged by this, not by name.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::{AccountId, Generation};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reading {
    Damaged,
    TooNew,
    Sound(Summary),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    /// The id of the vault that it came from.
    pub vault: String,
    /// Whether that is the vault that reads it.
    pub is_own: bool,
    /// How often that vault had been saved, and when the file was made.
    pub generation: Generation,
    pub has_passphrase: bool,
    /// `None` if the key does not open it.
    pub holdings: Option<Holdings>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Holdings {
    /// How many accounts it lists.
    pub listed: usize,
    /// Whether a HOTP account that both list has counted further in it than ever in the vault.
    pub counts_further: bool,
    /// Whether an account that both list has a note in it that was written after the vault's.
    pub has_later_note: bool,
    /// Its accounts, and those in its trash, that the reading vault does not list.
    pub absent: Vec<Absent>,
    /// What its vault had destroyed. Release 0.1.0 did not record that.
    pub destroyed: Vec<AccountId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Absent {
    pub id: AccountId,
    /// It is equal for equal secrets, and tells nothing of them without the vault's key.
    pub tag: u64,
    pub label: String,
    pub counter: Option<u64>,
    /// Whether the file has it in its trash.
    pub was_removed: bool,
    pub here: Here,
}

/// What has become of a backup's account in the reading vault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Here {
    InTrash,
    Destroyed,
    /// The vault neither has it nor has destroyed it.
    Lost,
}

impl Holdings {
    /// Whether it is ahead of the vault in an account that both list.
    pub fn is_further(&self) -> bool {
        self.counts_further || self.has_later_note
    }

    /// The accounts that a restore would bring into the list.
    pub fn lacking(&self) -> impl Iterator<Item = &Absent> {
        self.absent.iter().filter(|account| !account.was_removed)
    }

    /// The accounts, removed ones too, of which this file may be the last copy.
    pub fn lost(&self) -> impl Iterator<Item = &Absent> {
        self.absent.iter().filter(|account| account.here == Here::Lost)
    }
}

/// For each file, how many accounts it lists that the vault has lost, and that no file before it
/// holds or has destroyed.
pub fn losses<'a>(files: impl IntoIterator<Item = &'a Holdings>) -> Vec<usize> {
    let (mut held, mut destroyed) = (HashSet::new(), HashSet::<AccountId>::new());
    let count = |file: &Holdings| {
        let is_loss = |it: &&Absent| {
            !it.was_removed && !held.contains(&it.tag) && !destroyed.contains(&it.id)
        };
        let count = file.lost().filter(is_loss).count();
        held.extend(file.lost().map(|account| account.tag));
        destroyed.extend(&file.destroyed);
        count
    };
    files.into_iter().map(count).collect()
}

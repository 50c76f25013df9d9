//! What is encrypted in the vault.

use std::collections::{BTreeSet, HashSet};

use flauth_common::{AccountId, AccountInfo};
use flauth_otp::{Account, Details, Params, SecretText};
use serde::{Deserialize, Serialize, Serializer};

use super::{GrantKey, StoredExtras, sync_data};
use crate::system::crypto::{Key, StoredKey};

/// The payload. It is JSON, so a new field needs only a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Contents {
    /// In the user's order.
    pub(crate) accounts: Vec<Entry>,
    /// In the order of removal.
    pub(crate) trash: Vec<Entry>,
    pub(crate) sync: sync_data::Stored,
    pub(crate) grants: Vec<GrantKey>,
    /// Seals the web origins in the log. Every save makes sure that there is one.
    pub(crate) log_key: Option<StoredKey>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) backup: Option<BackupPlan>,
    /// The accounts that this vault has let go of itself. Any other that a backup holds was lost.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) destroyed: BTreeSet<AccountId>,
    /// Whether one leads to the vault key, as of the last change to the ways in.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_guessable_passphrase: bool,
}

/// Where backups go. It is in the vault, so that only the owner can send them elsewhere.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct BackupPlan {
    pub(crate) folder: String,
    /// Where the folder's drive was mounted at setup.
    pub(crate) mount: Option<String>,
    /// Whether the vault was on that drive too.
    pub(crate) shares_disk: bool,
}

impl Contents {
    /// The list, and then the trash.
    pub(crate) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.accounts.iter().chain(&self.trash)
    }

    /// For contents that are about to replace `old`.
    pub(crate) fn note_destroyed(&mut self, old: &Self) {
        let held: HashSet<_> = self.entries().map(|entry| entry.id).collect();
        self.destroyed.extend(old.entries().map(|it| it.id).filter(|id| !held.contains(id)));
        self.destroyed.retain(|id| !held.contains(id));
    }

    pub(crate) fn log_key(&self) -> Option<Key> {
        self.log_key.as_ref().map(StoredKey::key)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) id: AccountId,
    #[serde(serialize_with = "with_spelling")]
    pub(crate) account: Account,
    #[serde(default, skip_serializing_if = "sync_data::record::is_default")]
    pub(crate) extras: StoredExtras,
}

impl Entry {
    pub(crate) fn info(&self) -> AccountInfo {
        AccountInfo {
            id: self.id,
            details: self.account.details.clone(),
            params: self.account.params,
            extras: self.extras.known.clone(),
        }
    }
}

/// As an account is always written, except that its secret keeps the spelling that it came with.
fn with_spelling<S: Serializer>(account: &Account, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Spelled<'a> {
        details: &'a Details,
        params: &'a Params,
        secret: SecretText,
    }
    let Account { details, params, secret } = account;
    Spelled { details, params, secret: secret.sound_spelling() }.serialize(serializer)
}

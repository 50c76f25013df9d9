//! What the vault holds of a grant.

use flauth_common::AccountId;
use flauth_otp::{Account, Details};
use serde::{Deserialize, Serialize};

use super::{Contents, Entry, StoredExtras};
use crate::system::crypto::{Hex, StoredKey};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GrantKey {
    pub(crate) id: Hex,
    pub(crate) key: StoredKey,
    pub(crate) accounts: Vec<AccountId>,
}

impl GrantKey {
    /// What belongs in the grant now: no HOTP account, and of the details only the names.
    pub(crate) fn entries(&self, contents: &Contents) -> Vec<Entry> {
        let granted = contents.accounts.iter().filter(|entry| self.accounts.contains(&entry.id));
        granted
            .filter(|entry| entry.account.params.kind.period().is_some())
            .map(|Entry { id, account, .. }| {
                let details = Details::named(&account.details.issuer, &account.details.name);
                Entry {
                    id: *id,
                    account: Account { details, ..account.clone() },
                    extras: StoredExtras::default(),
                }
            })
            .collect()
    }
}

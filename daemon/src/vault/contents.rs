//! What is encrypted in the vault.

use flauth_otp::Account;
use flauth_proto::{AccountId, AccountInfo};
use serde::{Deserialize, Serialize};

/// The payload. It is JSON, so a new field needs only a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Contents {
    /// In the user's order.
    pub(crate) accounts: Vec<Entry>,
    /// In the order of removal.
    pub(crate) trash: Vec<Entry>,
    pub(crate) sync: crate::sync::Stored,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) id: AccountId,
    pub(crate) account: Account,
}

impl Entry {
    pub(crate) fn info(&self) -> AccountInfo {
        AccountInfo {
            id: self.id,
            details: self.account.details.clone(),
            params: self.account.params,
        }
    }
}

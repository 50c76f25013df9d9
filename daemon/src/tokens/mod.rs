//! Access tokens: codes for a few accounts while the vault stays locked.
//!
//! A grant's accounts are sealed in the `grants` file under a random key. The token carries that
//! key to open them; the vault keeps it to reseal them after an edit. The file's signing key
//! only tells our tokens from others, and opens nothing.

mod file;
mod grant;
mod grants;
mod hs256;
mod jwt;
mod odometer;
mod revocations;
mod throttle;

use flauth_otp::{Account, Details};
use flauth_proto::AccountId;
use serde::{Deserialize, Serialize};

pub(crate) use self::{
    grants::{Grants, Refusal},
    throttle::Throttle,
};
use crate::{
    crypto::{Hex, StoredKey},
    vault::{Contents, Entry},
};

/// What the vault holds of a grant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GrantKey {
    id: Hex,
    key: StoredKey,
    accounts: Vec<AccountId>,
}

impl GrantKey {
    /// What belongs in the grant now: no HOTP account, and no notes, groups or sites.
    fn entries(&self, contents: &Contents) -> Vec<Entry> {
        let granted = contents.accounts.iter().filter(|entry| self.accounts.contains(&entry.id));
        granted
            .filter(|entry| entry.account.params.kind.period().is_some())
            .map(|Entry { id, account }| {
                let details = Details::named(&account.details.issuer, &account.details.name);
                Entry { id: *id, account: Account { details, ..account.clone() } }
            })
            .collect()
    }
}

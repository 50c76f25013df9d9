//! The passwords that were replaced, and so may be in other hands. The machines' files carry them,
//! so that a machine which never had one knows it too.

use data_encoding::HEXLOWER;
use flauth_common::Error;
use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::system::crypto::{Kdf, Key};

/// Each costs a key derivation at setup, so the files cannot add more.
const MAX_LEARNED: usize = 64;

/// For each salt, a hash of the key that the password gave. It opens nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Retired(Vec<(Kdf, SecretText)>);

impl Retired {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn salts(&self) -> impl Iterator<Item = &Kdf> {
        self.0.iter().map(|(salt, _)| salt)
    }

    pub(crate) fn knows(&self, salt: &Kdf) -> bool {
        self.salts().any(|known| known == salt)
    }

    pub(crate) fn add(&mut self, salt: &Kdf, key: &Key) {
        if !self.knows(salt) {
            self.0.insert(0, (salt.clone(), check(key)));
        }
    }

    /// Takes in the entries of `other` whose salt is `wanted`.
    pub(crate) fn learn(&mut self, other: &Self, wanted: impl Fn(&Kdf) -> bool) {
        for entry @ (salt, _) in &other.0 {
            let has_room = self.0.len() < MAX_LEARNED;
            if has_room && wanted(salt) && salt.is_within_bounds() && !self.knows(salt) {
                self.0.push(entry.clone());
            }
        }
    }

    /// Slow.
    pub(crate) fn holds(&self, password: &SecretText) -> Result<bool, Error> {
        for (salt, known) in &self.0 {
            if check(&salt.stretch(password)?) == *known {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn check(key: &Key) -> SecretText {
    let hash = Sha256::new_with_prefix("flauthd sync retired").chain_update(key.expose());
    HEXLOWER.encode(&hash.finalize()).into()
}

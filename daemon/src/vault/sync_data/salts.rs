//! Which of two sync passwords is the newer. A new password always comes with a new salt, and a
//! file shows its salt to whoever cannot open it.

use flauth_common::Error;
use serde::{Deserialize, Serialize};

use super::{Keys, retired::Retired};
use crate::system::crypto::Kdf;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Salts {
    /// Those that this vault has met while sync was being set up, oldest first.
    met: Vec<Kdf>,
    /// The passwords of its earlier settings, which any other password retires.
    #[serde(default)]
    pub(crate) held: Retired,
}

impl Salts {
    pub(crate) fn is_empty(&self) -> bool {
        self.met.is_empty()
    }

    pub(crate) fn meet<'a>(&mut self, salts: impl IntoIterator<Item = &'a Kdf>) {
        for salt in salts {
            if !self.met.contains(salt) {
                self.met.push(salt.clone());
            }
        }
    }

    /// Notes the keys of settings that are about to go.
    pub(crate) fn leave(&mut self, keys: &Keys) -> Result<(), Error> {
        self.meet(keys.salts());
        for salt in keys.retired.salts() {
            if !self.met.contains(salt) {
                self.met.insert(0, salt.clone());
            }
        }
        keys.retire_into(&mut self.held)
    }

    /// Whether a file with this salt, which `ours` do not open, may have a password that replaced
    /// theirs. Under one of our own salts it was merely altered.
    pub(crate) fn may_be_newer(&self, salt: &Kdf, ours: &Keys) -> bool {
        let position = |salt: &Kdf| self.met.iter().position(|known| known == salt);
        let newest_of_ours = ours.salts().filter_map(position).max();
        // What this vault saw for itself counts first, as a thief can write under an old password.
        !ours.knows(salt)
            && position(salt).map_or(!ours.retired.knows(salt), |at| Some(at) > newest_of_ours)
    }
}

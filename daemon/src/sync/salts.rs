//! Which of two sync passwords is the newer. A new password always comes with a new salt, and a
//! file shows its salt to whoever cannot open it.

use serde::{Deserialize, Serialize};

use super::machine_file::Keys;
use crate::crypto::Kdf;

/// Those that this vault has met while sync was being set up, oldest first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Salts(Vec<Kdf>);

impl Salts {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn meet<'a>(&mut self, salts: impl IntoIterator<Item = &'a Kdf>) {
        for salt in salts {
            if !self.0.contains(salt) {
                self.0.push(salt.clone());
            }
        }
    }

    /// Whether a file with this salt, which `ours` do not open, may have a password that replaced
    /// theirs. Under one of our own salts it was merely altered.
    pub(super) fn may_be_newer(&self, salt: &Kdf, ours: &Keys) -> bool {
        let position = |salt: &Kdf| self.0.iter().position(|known| known == salt);
        let newest_of_ours = ours.salts().filter_map(position).max();
        !ours.knows(salt) && position(salt).is_none_or(|at| Some(at) > newest_of_ours)
    }
}

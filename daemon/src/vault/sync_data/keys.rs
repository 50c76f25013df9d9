//! A sync password, with the keys that it has given.

use data_encoding::HEXLOWER;
use flauth_common::Error;
use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::retired::Retired;
use crate::system::crypto::{self, Kdf, Key};

/// The sync password, and the keys that it has given, so that Argon2id runs once for each salt.
/// This machine seals under the first, and so shares its salt with the machines before it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Keys {
    pub(crate) password: SecretText,
    pub(crate) derived: Vec<(Kdf, SecretText)>,
    /// The passwords before this one.
    #[serde(default, skip_serializing_if = "Retired::is_empty")]
    pub(crate) retired: Retired,
}

impl Keys {
    pub(crate) fn new(password: SecretText) -> Self {
        Self { password, derived: Vec::new(), retired: Retired::default() }
    }

    /// Whether the password has opened a file or has a salt of its own.
    pub(crate) fn can_seal(&self) -> bool {
        !self.derived.is_empty()
    }

    pub(crate) fn are_of(&self, password: &SecretText) -> bool {
        self.password.normalised() == password.normalised()
    }

    pub(crate) fn salts(&self) -> impl Iterator<Item = &Kdf> {
        self.derived.iter().map(|(salt, _)| salt)
    }

    pub(crate) fn knows(&self, salt: &Kdf) -> bool {
        self.salts().any(|known| known == salt)
    }

    /// Lets these open the files that `earlier` have opened. They go on sealing as before.
    pub(crate) fn open_also(&mut self, earlier: Self) {
        self.derived.extend(earlier.derived);
    }

    /// Adds this password and those before it.
    pub(crate) fn retire_into(&self, retired: &mut Retired) -> Result<(), Error> {
        retired.learn(&self.retired, |_| true);
        self.derived
            .iter()
            .try_for_each(|(salt, key)| decode(key).map(|key| retired.add(salt, &key)))
    }
}

pub(crate) fn decode(key: &SecretText) -> Result<Key, Error> {
    let bytes = Zeroizing::new(HEXLOWER.decode(key.expose().as_bytes()).unwrap_or_default());
    Key::from_bytes(&bytes).ok_or_else(|| crypto::internal("a stored sync key is malformed"))
}

//! Why the keyring gave no device key.
#![expect(missing_docs, reason = "each message documents its variant")]

use serde::{Deserialize, Serialize};

/// Why the device key is out of reach. None of these counts as a wrong PIN.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum KeyringError {
    #[error("no keyring is available ({cause})")]
    Unavailable { cause: String },
    #[error("the keyring is locked")]
    Locked,
    #[error("the keyring did not answer in time")]
    Silent,
    #[error("the keyring does not hold this vault's device key")]
    KeyMissing,
}

impl KeyringError {
    pub(crate) fn remedy(&self) -> &'static str {
        match self {
            Self::KeyMissing => "Set a new way in with `flauthctl passwd --recovery`",
            Self::Locked => {
                "Run `flauthctl unlock` on the desktop, where it can ask for its password. Without \
                 it, only a passphrase or the recovery key works (`flauthctl unlock --recovery`)"
            }
            Self::Unavailable { .. } | Self::Silent => {
                "Start or unlock it and try again. Without it, only a passphrase or the recovery \
                 key works (`flauthctl unlock --recovery`)"
            }
        }
    }
}

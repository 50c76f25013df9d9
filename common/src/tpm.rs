//! A PIN whose guesses the TPM limits.

use flauth_otp::SecretText;
pub use flauth_proto::TpmError;
use serde::{Deserialize, Serialize};

use crate::Credential;

/// Asks about the chip, or changes its part in the PIN.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum TpmRequest {
    /// It works while the vault is locked, and costs no try.
    Status {
        /// Without this the reply is at once, and has only [`TpmStatus::is_on`].
        asks_chip: bool,
    },
    /// Rekeys, and gets `NewKeys`.
    Enable {
        /// The PIN itself.
        credential: Credential,
    },
    /// Gets `Methods`.
    Disable {
        /// Any but a fingerprint.
        credential: Credential,
        /// For when the credential is not the PIN.
        new_pin: Option<SecretText>,
    },
}

/// How the chip stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TpmStatus {
    /// Whether the PIN needs the chip.
    pub is_on: bool,
    /// The wrong PINs in a row that it still takes, and how many a right one makes that.
    pub tries: Option<(u32, u32)>,
    /// Why it cannot check the PIN or, while it is off, could not take one.
    pub trouble: Option<TpmError>,
    /// Indices that are no longer needed, and could not be removed from the chip yet.
    pub strays: u32,
}

//! The fields that accounts have gained since `Details`, which cannot grow.

use serde::{Deserialize, Serialize};

/// The vault, backups, sync and the protocol all carry these by name, with no code for each.
///
/// A field is left out while it is empty, and never changes its type. It holds no secret, as every
/// client that lists accounts gets it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Extras {
    /// The Unix second at which the account came into a vault. Release 0.1.0 did not record it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub added: Option<u64>,
    /// The brand whose icon the user has chosen for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub icon: Option<String>,
}

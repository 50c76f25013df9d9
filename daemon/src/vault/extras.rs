//! An account's newer fields as the vault stores them, and as sync sees them.

use flauth_common::Extras;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The fields that are not empty, by their names.
pub(crate) type Fields = Map<String, Value>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredExtras {
    #[serde(flatten)]
    pub(crate) known: Extras,
    /// The fields of later releases, which come by sync or in a backup. They are kept as they are.
    #[serde(flatten)]
    later: Fields,
}

impl StoredExtras {
    pub(crate) fn added_at(now: u64) -> Self {
        Self { known: Extras { added: Some(now), ..Extras::default() }, later: Fields::new() }
    }

    /// `None` if a known field has another type than its own.
    pub(crate) fn from_fields(fields: Fields) -> Option<Self> {
        Self::deserialize(Value::Object(fields)).ok()
    }

    pub(crate) fn fields(&self) -> Fields {
        if let Ok(Value::Object(fields)) = serde_json::to_value(self) {
            fields
        } else {
            Fields::new()
        }
    }

    /// The time of adding does not count. It moves when sync finds an account that was added twice.
    pub(crate) fn is_edit_of(&self, old: &Self) -> bool {
        self.later != old.later
            || Extras { added: old.known.added, ..self.known.clone() } != old.known
    }
}

//! The messages of sync.

use serde::{Deserialize, Serialize};

/// What a client can ask about sync.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SyncRequest {}

/// The answer to a [`SyncRequest`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SyncReply {}

/// Why a sync failed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum SyncError {}

impl SyncError {
    /// Whether a password was refused.
    pub fn is_wrong_password(&self) -> bool {
        match *self {}
    }
}

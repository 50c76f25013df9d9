//! The log of who did what.

use serde::{Deserialize, Serialize};

use crate::AccountId;

/// A part of the log, oldest first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Log {
    /// What happened.
    pub entries: Vec<LogEntry>,
    /// The present labels of the accounts in the entries. A destroyed account has none.
    pub labels: Vec<(AccountId, String)>,
}

/// One thing that happened.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LogEntry {
    /// Unix seconds.
    pub time: u64,
    /// Its kind, such as `code`. It is text so that a later release can add kinds.
    pub event: String,
    /// A cause or the like.
    pub detail: Option<String>,
    /// The first few of the accounts involved.
    pub accounts: Vec<AccountId>,
    /// How many accounts were involved.
    pub count: u32,
    /// The program that asked, by the name that it gives itself.
    pub program: Option<String>,
    /// The web origin that a code was filled on.
    pub origin: Option<String>,
    /// The name of the token that was used, made or revoked.
    pub token: Option<String>,
}

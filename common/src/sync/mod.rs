//! The messages of sync.

mod proxies;

use flauth_otp::SecretText;
pub use flauth_proto::sync::{
    Phone, PhoneFile, Remote, Report, SyncError, SyncRequest, clock_warning,
};
use serde::{Deserialize, Serialize};

pub use self::proxies::Proxies;
use crate::{Error, Worded};

/// Either one is answered as [`SyncRequest::Setup`] is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Change {
    Connect {
        remote: Box<Remote>,
        password: Option<SecretText>,
        phone: Option<Phone>,
        /// `None` leaves it to the daemon's own environment.
        proxies: Option<Proxies>,
    },
    /// Changes the sync password, or takes the one that another machine has changed it to. In the
    /// first case, `PasswordNeeded` has a suggestion.
    Password { password: Option<SecretText>, webdav_password: Option<SecretText> },
}

/// [`flauth_proto::sync::SyncReply`] describes the variants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SyncReply {
    Done,
    Status(Option<SyncStatus>),
    PasswordNeeded { suggestion: Option<SecretText> },
    Report(Report),
    WouldDrop { labels: Vec<String> },
}

/// [`flauth_proto::sync::SyncStatus`] describes the fields.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SyncStatus {
    pub remote: Option<String>,
    pub last_success: Option<u64>,
    pub remote_modified: Option<u64>,
    pub last_error: Option<(u64, Worded<Error>)>,
    pub unsent_since: Option<u64>,
    pub clock_skew: Option<i64>,
}

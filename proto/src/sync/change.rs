//! The changes to the settings of sync.

use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};

use super::{Phone, Proxies, Remote};

/// Either one is answered as [`Setup`](super::SyncRequest::Setup) is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

//! The changes to the settings of sync, and how they travel.
//!
//! [`SyncRequest`] can gain neither a variant nor a field. So a change that `Setup` has no field
//! for goes as a `Setup` whose folder is empty, which every release refuses as a folder, with its
//! own frame in hexadecimal in place of the password.

use data_encoding::HEXLOWER;
use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::{Phone, Proxies, Remote, SyncRequest};
use crate::{Credential, Error, frame};

/// Either one is answered as [`SyncRequest::Setup`] is.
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

impl Change {
    /// The request that carries it.
    pub fn into_request(self, credential: Credential) -> SyncRequest {
        if let Self::Connect { remote, password, phone, proxies: None } = self {
            return SyncRequest::Setup { credential, remote, password, phone };
        }
        let mut bytes = Zeroizing::new(Vec::new());
        // Without the frame, the daemon refuses the request.
        let password =
            frame::encode(&self, &mut bytes).ok().map(|()| HEXLOWER.encode(&bytes).into());
        let remote = Box::new(Remote::Folder { path: String::new() });
        SyncRequest::Setup { credential, remote, password, phone: None }
    }

    /// What the fields of a `Setup` ask for.
    pub fn of_setup(
        remote: Box<Remote>,
        password: Option<SecretText>,
        phone: Option<Phone>,
    ) -> Result<Self, Error> {
        let is_carrier = matches!(&*remote, Remote::Folder { path } if path.is_empty());
        let carried = password.as_ref().filter(|_| is_carrier).and_then(|hex| {
            let bytes = Zeroizing::new(HEXLOWER.decode(hex.expose().as_bytes()).ok()?);
            frame::read(&mut &bytes[..]).ok()
        });
        match carried {
            Some(body) => frame::decode(&body).map_err(|_| Error::UnknownRequest),
            None => Ok(Self::Connect { remote, password, phone, proxies: None }),
        }
    }
}

//! Readying the keyring for a person, before they type a PIN that would be no use without it.

use std::env;

use flauth_proto::{Credential, Error, KeyringError, LaterRequest, Methods, Request, Unlocked};

use crate::{
    connection::{ClientError, Connection},
    platform::desktop,
};

/// Whether the vault's device key is within reach. A locked keyring asks for its password, after
/// `announce`.
pub(crate) fn ready(
    daemon: &mut Connection,
    methods: Methods,
    announce: impl FnOnce(),
) -> Result<(), KeyringError> {
    if desktop::KEYRING_OPENS_ON_REQUEST && (methods.pin || methods.no_pin || methods.fingerprint) {
        check(daemon, |may_ask| LaterRequest::FindDeviceKey { may_ask }, Some(announce))
    } else {
        Ok(())
    }
}

/// Whether a keyring would take a new device key. Only with `announce` may it ask for its password.
pub(crate) fn probe(
    daemon: &mut Connection,
    announce: Option<impl FnOnce()>,
) -> Result<(), KeyringError> {
    check(daemon, |may_ask| LaterRequest::ProbeKeyring { may_ask }, announce)
}

/// For a view whose PIN field was up before the keyring locked.
pub(crate) fn unlock(
    daemon: &mut Connection,
    credential: Credential,
) -> Result<Unlocked, ClientError> {
    let request = Request::Unlock { credential };
    match daemon.call(&request) {
        Err(ClientError::Daemon(Error::Keyring(KeyringError::Locked))) if sees_dialogs() => {
            daemon.call::<()>(&LaterRequest::FindDeviceKey { may_ask: true }.message())?;
            daemon.call(&request)
        }
        other => other,
    }
}

fn check(
    daemon: &mut Connection,
    request: fn(bool) -> LaterRequest,
    announce: Option<impl FnOnce()>,
) -> Result<(), KeyringError> {
    let mut send = |may_ask| match daemon.call::<()>(&request(may_ask).message()) {
        Err(ClientError::Daemon(Error::Keyring(error))) => Err(error),
        // An older daemon cannot tell, and any other failure will meet the next request too.
        _ => Ok(()),
    };
    match (send(false), announce) {
        (Err(KeyringError::Locked), Some(announce)) if sees_dialogs() => {
            announce();
            send(true)
        }
        (found, _) => found,
    }
}

/// The keyring's dialog opens on this machine's screen, even where SSH forwards a display.
fn sees_dialogs() -> bool {
    desktop::is_present() && env::var_os("SSH_CONNECTION").is_none()
}

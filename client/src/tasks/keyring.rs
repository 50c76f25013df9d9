//! Readying the keyring for a person, before they type a PIN that would be no use without it.

use flauth_common::{Error, KeyringError, Methods};

use crate::{
    connection::{ClientError, Connection},
    system::desktop,
};

/// The daemon's verdict on the keyring.
pub type Readiness = Result<(), KeyringError>;

/// Whether the vault's device key is within reach. A locked keyring asks for its password, after
/// `announce`.
pub fn ready(
    daemon: &mut Connection,
    methods: Methods,
    announce: impl FnOnce(),
) -> Result<Readiness, ClientError> {
    if desktop::KEYRING_OPENS_ON_REQUEST && (methods.pin || methods.no_pin || methods.fingerprint) {
        check(daemon, Connection::find_device_key, Some(announce))
    } else {
        Ok(Ok(()))
    }
}

/// Whether a keyring would take a new device key. Only with `announce` may it ask for its password.
pub fn probe(
    daemon: &mut Connection,
    announce: Option<impl FnOnce()>,
) -> Result<Readiness, ClientError> {
    check(daemon, Connection::probe_keyring, announce)
}

fn check(
    daemon: &mut Connection,
    request: fn(&mut Connection, bool) -> Result<(), ClientError>,
    announce: Option<impl FnOnce()>,
) -> Result<Readiness, ClientError> {
    let mut send = |may_ask| match request(daemon, may_ask) {
        Err(ClientError::Daemon(Error::Keyring(error))) => Ok(Err(error)),
        // A daemon of the first release can only diagnose, and never lets a keyring ask.
        Err(ClientError::Daemon(Error::UnknownRequest)) => {
            match daemon.diagnose().map(|found| found.keyring) {
                Ok(Err(error)) if error != KeyringError::KeyMissing => Ok(Err(error)),
                _ => Ok(Ok(())),
            }
        }
        other => other.map(Ok),
    };
    match (send(false)?, announce) {
        (Err(KeyringError::Locked), Some(announce)) if sees_dialogs() => {
            announce();
            send(true)
        }
        (found, _) => Ok(found),
    }
}

/// The keyring's dialog opens on this machine's screen, even where SSH forwards a display.
pub(super) fn sees_dialogs() -> bool {
    desktop::is_present() && !desktop::is_remote()
}

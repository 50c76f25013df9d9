//! Getting the owner's proof to the daemon: what to ask for, and whether to ask again.

use std::{thread, time::Duration};

use flauth_common::{Credential, Error, KeyringError, Methods, Role, State, Status, Unlocked};

use super::keyring::{self, Readiness};
use crate::connection::{ClientError, Connection};

/// One unlock, or one request that needs the PIN again, over all its tries.
#[derive(Default)]
pub struct Unlocking {
    /// Kept, so that a keyring's dialog that was dismissed does not come back.
    keyring: Option<Readiness>,
    refusal: Option<Error>,
}

/// A PIN or passphrase is wanted.
pub struct Question {
    /// Its methods are those that can work now.
    pub status: Status,
    /// Why the try before failed.
    pub refusal: Option<Error>,
    /// Why the PIN is not among the methods.
    pub keyring: Option<KeyringError>,
}

impl Unlocking {
    /// Readies the keyring for a `person`, who is told before it asks for its password. A script
    /// learns of its trouble from the unlock itself.
    pub(crate) fn ready_keyring(
        &mut self,
        daemon: &mut Connection,
        methods: Methods,
        person: Option<fn()>,
    ) -> Result<Readiness, ClientError> {
        if let (None, Some(announce)) = (&self.keyring, person) {
            self.keyring = Some(keyring::ready(daemon, methods, announce)?);
        }
        Ok(self.keyring.clone().unwrap_or(Ok(())))
    }

    /// `None` if there is nothing to ask, and the answer is [`Credential::Device`].
    pub(crate) fn question(
        &mut self,
        daemon: &mut Connection,
        mut status: Status,
        person: Option<fn()>,
    ) -> Result<Option<Question>, ClientError> {
        let Methods { pin, no_pin, passphrase, .. } = status.methods;
        let keyring = match pin || no_pin {
            true => self.ready_keyring(daemon, status.methods, person)?.err(),
            false => None,
        };
        match keyring {
            Some(error) if !passphrase => return Err(Error::Keyring(error).into()),
            _ => status.methods.pin &= keyring.is_none(),
        }
        let refusal = self.refusal.take();
        // With no vault or a damaged one, the daemon's answer says so.
        Ok(takes_typing(status.methods).then_some(Question { status, refusal, keyring }))
    }

    /// Sends the request that carries `credential`. After a failure, see [`Self::may_retry`].
    pub(crate) fn answer<T>(
        &mut self,
        daemon: &mut Connection,
        credential: Credential,
        request: impl FnOnce(&mut Connection, Credential) -> Result<T, ClientError>,
    ) -> Result<T, ClientError> {
        let gave_pin = matches!(&credential, Credential::Typed(typed) if typed.is_digits());
        let result = request(daemon, credential);
        self.refusal = match &result {
            Err(ClientError::Daemon(
                error @ (Error::WrongPin { .. } | Error::LockedOut { .. }),
            )) => Some(error.clone()),
            // The passphrase beside a PIN does without the keyring and the TPM.
            Err(ClientError::Daemon(error @ (Error::Keyring(_) | Error::Tpm(_)))) if gave_pin => {
                let Methods { pin, passphrase, .. } = daemon.status()?.methods;
                (pin && passphrase).then(|| error.clone())
            }
            _ => None,
        };
        result
    }

    /// Whether another answer could do what the last did not, if need be after a lockout.
    pub(crate) fn may_retry(&self) -> bool {
        self.refusal.is_some()
    }
}

pub fn takes_typing(methods: Methods) -> bool {
    methods.pin || methods.passphrase
}

/// For a view with a PIN field of its own, which may have been up before the keyring locked.
pub fn submit(daemon: &mut Connection, credential: Credential) -> Result<Unlocked, ClientError> {
    match daemon.unlock(credential.clone()) {
        Err(ClientError::Daemon(Error::Keyring(KeyringError::Locked)))
            if keyring::sees_dialogs() =>
        {
            daemon.find_device_key(true)?;
            daemon.unlock(credential)
        }
        other => other,
    }
}

/// The fingerprint reader, waiting for a finger. Dropping it frees the reader.
pub struct Finger(Connection);

impl Finger {
    /// `None` if a finger cannot unlock the vault now.
    pub fn offer(status: &Status) -> Option<Self> {
        if !status.methods.fingerprint || status.state != State::Locked {
            return None;
        }
        let mut connection = Connection::open_if_running(Role::Owner).ok()??;
        connection.await_finger().ok()?;
        Some(Self(connection))
    }

    pub fn verdict(&mut self) -> Option<Result<Unlocked, ClientError>> {
        self.0.finger_verdict().transpose()
    }

    /// For when the vault has opened: the event can overtake the reader's reply.
    pub(crate) fn last_word(mut self) -> Option<Unlocked> {
        let verdict = (0..10).find_map(|_| {
            thread::sleep(Duration::from_millis(10));
            self.verdict()
        });
        verdict?.ok()
    }
}

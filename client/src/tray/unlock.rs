//! Unlocking from a click.

use flauth_proto::{Credential, Error, FromReply, Methods, Request, Role, State, Status, Unlocked};

use crate::{
    connection::{ClientError, Connection},
    keyring,
    pinentry::{self, Answer},
    text,
};

/// A click may come hours after the last, so each request has a connection of its own.
pub(super) fn call<T: FromReply>(request: &Request) -> Result<T, ClientError> {
    Connection::open(Role::Owner)?.call(request)
}

/// `None` if the user gave up, or `moot` closed the dialog. `mention` tells the user something
/// while the dialog stays up. An error is for the user.
pub(super) fn unlock(
    moot: impl Fn() -> bool,
    mention: impl Fn(String),
) -> Result<Option<Unlocked>, String> {
    let (mut complaint, mut keyring) = (None, None);
    loop {
        let mut status: Status = call(&Request::Status).map_err(|error| error.to_string())?;
        if status.state == State::Unlocked {
            return Ok(Some(Unlocked { failed_tries: 0 }));
        }
        if let Some(retry_in) = status.retry_in {
            pinentry::tell_unless(&text::sentence(&Error::LockedOut { retry_in }), moot);
            return Ok(None);
        }
        let ready = || keyring::ready(&mut Connection::open(Role::Owner)?, status.methods, || ());
        if keyring.is_none() {
            keyring = Some(ready().map_err(|error: ClientError| error.to_string())?);
        }
        if let Some(Err(cause)) = &keyring {
            if !status.methods.passphrase {
                return Err(Error::Keyring(cause.clone()).to_string());
            }
            status.methods.pin = false;
            complaint.get_or_insert_with(|| text::sentence(cause));
        }
        // With no vault or a damaged one, the daemon's answer says so.
        let credential = if status.methods.no_pin || status.methods == Methods::default() {
            Credential::Device
        } else {
            match pinentry::ask_or_touch(&status, complaint.as_deref(), &moot, &mention)? {
                Answer::Typed(credential) => credential,
                Answer::Closed(by_finger) => return Ok(by_finger),
            }
        };
        complaint = Some(match call(&Request::Unlock { credential }) {
            Ok(unlocked) => return Ok(Some(unlocked)),
            Err(ClientError::Daemon(Error::WrongPin { .. } | Error::LockedOut { .. })) => {
                format!("Wrong {}.", status.methods.noun())
            }
            Err(ClientError::Daemon(Error::Keyring(cause))) if status.methods.passphrase => {
                text::sentence(&format_args!("{cause}. Use your passphrase"))
            }
            Err(other) => return Err(other.to_string()),
        });
    }
}

//! Unlocking from a click.

use flauth_proto::{Credential, Error, FromReply, Methods, Request, Role, State, Status, Unlocked};

use crate::{
    connection::{ClientError, Connection},
    live::{self, Finger},
    pinentry, text,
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
    let mut complaint = None;
    loop {
        let status: Status = call(&Request::Status).map_err(|error| error.to_string())?;
        if status.state == State::Unlocked {
            return Ok(Some(Unlocked { failed_tries: 0 }));
        }
        if let Some(retry_in) = status.retry_in {
            pinentry::tell_unless(&text::sentence(&Error::LockedOut { retry_in }), moot);
            return Ok(None);
        }
        // With no vault or a damaged one, the daemon's answer says so.
        let credential = if status.methods.no_pin || status.methods == Methods::default() {
            Credential::Device
        } else {
            match ask(&status, complaint.as_deref(), &moot, &mention)? {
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

enum Answer {
    Typed(Credential),
    Closed(Option<Unlocked>),
}

/// The reader waits for as long as the first dialog is up.
fn ask(
    status: &Status,
    complaint: Option<&str>,
    moot: impl Fn() -> bool,
    mention: impl Fn(String),
) -> Result<Answer, String> {
    let mut finger = complaint.is_none().then(|| Finger::offer(status)).flatten();
    let noun = status.methods.noun();
    let verb = if finger.is_some() { "Touch the fingerprint reader or enter" } else { "Enter" };
    let description = format!("{verb} your {noun} to unlock Flauth.\n{}", live::tries_left(status));
    let mut by_finger = None;
    let typed = pinentry::ask_unless(noun, &description, complaint, || {
        if let Some(verdict) = finger.as_mut().and_then(Finger::verdict) {
            finger = None;
            by_finger = verdict.inspect_err(|error| mention(text::sentence(error))).ok();
        }
        by_finger.is_some() || moot()
    })?;
    Ok(match typed.filter(|typed| !typed.expose().is_empty()) {
        Some(typed) => Answer::Typed(Credential::Typed(typed)),
        None => Answer::Closed(by_finger.or_else(|| finger?.last_word())),
    })
}

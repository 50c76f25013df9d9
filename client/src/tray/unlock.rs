//! Unlocking from a click.

use flauth_common::{Credential, Error, Role, State, Unlocked};

use crate::{
    connection::{Connection, as_owner},
    pin_dialog::{self, Answer},
    system::dialog,
    tasks::{
        Failure,
        unlock::{Question, Unlocking},
    },
    text,
};

/// `None` if the user gave up, or `moot` closed the dialog. `mention` tells the user something
/// while the dialog stays up.
pub(super) fn unlock(
    moot: impl Fn() -> bool,
    mention: impl Fn(String),
) -> Result<Option<Unlocked>, Failure> {
    let mut unlocking = Unlocking::default();
    // The dialog may stay up for hours, so each step has a connection of its own.
    let daemon = || Connection::open(Role::Owner);
    loop {
        let status = as_owner(Connection::status)?;
        if status.state == State::Unlocked {
            return Ok(Some(Unlocked { failed_tries: 0 }));
        }
        if let Some(retry_in) = status.retry_in {
            dialog::tell(&text::sentence(&Error::LockedOut { retry_in }), moot);
            return Ok(None);
        }
        let credential = match unlocking.question(&mut daemon()?, status, Some(|| ()))? {
            None => Credential::Device,
            Some(question) => {
                let complaint = complaint(&question);
                let answer = pin_dialog::ask_or_touch(
                    &question.status,
                    complaint.as_deref(),
                    &moot,
                    &mention,
                );
                match answer.map_err(Failure::other)? {
                    Answer::Typed(credential) => credential,
                    Answer::Closed(by_finger) => return Ok(by_finger),
                }
            }
        };
        let result = unlocking.answer(&mut daemon()?, credential, Connection::unlock);
        if !unlocking.may_retry() {
            return Ok(Some(result?));
        }
    }
}

fn complaint(Question { status, refusal, keyring }: &Question) -> Option<String> {
    match refusal {
        Some(Error::Keyring(cause)) => {
            Some(text::sentence(&format_args!("{cause}. Use your passphrase")))
        }
        Some(Error::Tpm(cause)) => {
            Some(text::sentence(&format_args!("{cause}. Use your passphrase")))
        }
        Some(_) => Some(format!("Wrong {}.", status.methods.noun())),
        None => keyring.as_ref().map(text::sentence),
    }
}

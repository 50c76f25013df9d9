//! `flauthctl sync password`.

use flauth_proto::{
    Error,
    sync::{Change, SyncError, SyncReply, SyncRequest},
};

use super::{
    exchange,
    passwords::{self, WEBDAV_PASSWORD, ask, from_env, missing},
    report, send, unexpected,
};
use crate::cli::{Failure, Session, output};

/// Not the variable of `sync setup`, which a shell may hold for its backups.
const NEW_PASSWORD: &str = "FLAUTH_NEW_SYNC_PASSWORD";

pub(super) fn run(session: &mut Session, json: bool) -> Result<(), Failure> {
    let was_changed_here = store(session)?;
    output::say(if was_changed_here {
        "This machine has the new sync password. Run `flauthctl sync password` on every other\n\
         machine, which sends nothing until then. Set it in the phone app as the backup password\n\
         before the phone uploads again."
    } else {
        "This machine has the new sync password."
    });
    let printed = exchange(session, SyncRequest::Now).and_then(|done| report::print(done, json));
    if was_changed_here && printed.is_err() {
        output::say(
            "Some files may still open with the old password, and other machines may go on using\n\
             it, until `flauthctl sync` succeeds here.",
        );
    }
    printed
}

/// Whether this machine makes the change, rather than follows one.
fn store(session: &mut Session) -> Result<bool, Failure> {
    session.prove()?;
    session.hold_open()?;
    let prompt = session.input().prompt();
    let given = from_env(NEW_PASSWORD);
    let (mut password, mut webdav_password) = (None, from_env(WEBDAV_PASSWORD));
    let mut is_changed_here = false;
    loop {
        let change = Change::Password {
            password: password.clone(),
            webdav_password: webdav_password.clone(),
        };
        let failure = match send(session, &change) {
            Ok(SyncReply::Done) => return Ok(is_changed_here),
            Ok(SyncReply::PasswordNeeded { suggestion }) => {
                is_changed_here = suggestion.is_some();
                password = Some(match (&given, &prompt, suggestion) {
                    (Some(given), ..) => given.clone(),
                    (None, None, _) => return Err(missing("new sync password", NEW_PASSWORD)),
                    (None, Some(prompt), Some(suggestion)) => {
                        passwords::choose(prompt, "The files get a new sync password.", suggestion)?
                    }
                    (None, Some(prompt), None) => {
                        output::say("The sync password was changed on another machine.");
                        ask(prompt, "The new sync password: ")?
                    }
                });
                continue;
            }
            Ok(_) => return Err(unexpected()),
            Err(failure) => failure,
        };
        match (failure.daemon_error(), &prompt) {
            // Some servers answer a wrong password with 403.
            (
                Some(Error::Sync(SyncError::LoginRefused | SyncError::Http { status: 403, .. })),
                Some(prompt),
            ) => {
                output::say("The server refuses the WebDAV password that this machine gave.");
                webdav_password = Some(ask(prompt, "The new WebDAV password: ")?);
            }
            (Some(Error::Sync(SyncError::LoginRefused)), None) => {
                output::say(format_args!("Give a new WebDAV password in {WEBDAV_PASSWORD}."));
                return Err(failure);
            }
            (Some(Error::Sync(SyncError::WrongPassword)), Some(prompt)) if given.is_none() => {
                output::say("That does not open the files on the remote.");
                password = Some(ask(prompt, "The new sync password: ")?);
            }
            _ => return Err(failure),
        }
    }
}

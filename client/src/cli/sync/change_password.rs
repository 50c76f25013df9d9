//! `flauthctl sync password`.

use flauth_common::sync::{Change, SyncError, SyncRequest};

use super::{
    exchange,
    passwords::{self, WEBDAV_PASSWORD, ask, from_env, missing},
    report, send,
};
use crate::{
    cli::{Failure, Session, output},
    tasks::sync::Step,
};

/// Not the variable of `sync setup`, which a shell may hold for its backups.
const NEW_PASSWORD: &str = "FLAUTH_NEW_SYNC_PASSWORD";

pub(super) fn run(session: &mut Session, json: bool) -> Result<(), Failure> {
    let was_changed_here = store(session)?;
    output::say(if was_changed_here {
        "This machine has the new sync password. Run `flauthctl sync password` on every other\n\
         machine, before you add anything there. Set it in the phone app as the backup password\n\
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
        let step = send(session, &change)?;
        if matches!(step, Step::ChoosePassword(_) | Step::GivePassword) {
            is_changed_here = matches!(step, Step::ChoosePassword(_));
        }
        password = Some(match (step, &prompt, &given) {
            (Step::Done, ..) => return Ok(is_changed_here),
            (Step::ChoosePassword(_) | Step::GivePassword, _, Some(given)) => given.clone(),
            (Step::ChoosePassword(_) | Step::GivePassword, None, _) => {
                return Err(missing("new sync password", NEW_PASSWORD));
            }
            (Step::ChoosePassword(suggestion), Some(prompt), _) => {
                passwords::choose(prompt, "The files get a new sync password.", suggestion)?
            }
            (Step::GivePassword, Some(prompt), _) => {
                output::say("The sync password was changed on another machine.");
                ask(prompt, "The new sync password: ")?
            }
            (Step::WrongPassword(_), Some(prompt), None) => {
                output::say("That does not open the files on the remote.");
                ask(prompt, "The new sync password: ")?
            }
            (Step::WrongLogin(_), Some(prompt), _) => {
                output::say("The server refuses the WebDAV password that this machine gave.");
                webdav_password = Some(ask(prompt, "The new WebDAV password: ")?);
                continue;
            }
            (Step::WrongLogin(failure), None, _)
                if failure.daemon_error() == Some(&SyncError::LoginRefused.into()) =>
            {
                output::say(format_args!("Give a new WebDAV password in {WEBDAV_PASSWORD}."));
                return Err(failure);
            }
            (
                Step::WrongPassword(failure)
                | Step::WrongPhonePassword(failure)
                | Step::WrongLogin(failure),
                ..,
            ) => return Err(failure),
        });
    }
}

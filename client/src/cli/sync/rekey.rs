//! What to tell of sync around a rekey, which stops it.

use crate::{
    cli::{Failure, Session, output},
    tasks::sync::stopped_status,
};

pub(super) const AFTER_SETUP: &str = "If you gave the passwords from before `rekey`, an old copy of the vault reads all that\n\
    is synced from now on. `flauthctl sync password` shuts it out.";

/// Says which passwords to change, and where, if the vault syncs.
pub(crate) fn advise_after_rekey(session: &mut Session) -> Result<(), Failure> {
    let Some(status) = session.run(stopped_status)? else { return Ok(()) };
    let first = match status.remote {
        Some(remote) if !remote.starts_with("http") => {
            "In the program that carries the sync folder, remove any device that you have lost."
        }
        _ => "On the server, change the WebDAV password, or revoke the app password.",
    };
    output::say(format_args!(
        "Sync is stopped: an old copy of the vault holds its passwords, and would be sent every\n\
         new account. To shut it out, before you enrol any account again:\n  \
         1. {first}\n  \
         2. Here, run `flauthctl sync password` and choose a new sync password.\n  \
         3. On every other machine, run `flauthctl sync password` and give the new passwords.\n  \
         4. In the phone app, set them too, the sync password as its backup password.\n\
         If no copy is in other hands, `flauthctl sync setup` goes on with the same passwords."
    ));
    Ok(())
}

//! Waiting for a finger, beside the host's other work.

use std::thread;

use flauth_common::{Credential, Role};

use super::{
    message::{Answer, Reply},
    wire,
};
use crate::{
    connection::{ClientError, Connection},
    tasks::unlock,
};

/// Sends the reader's verdict as the answer to `id`. The host's exit frees the reader.
pub(super) fn answer_later(id: Option<u64>) -> Result<(), ClientError> {
    let mut daemon = Connection::open(Role::Browser)?;
    thread::Builder::new().spawn(move || {
        let verdict = unlock::submit(&mut daemon, Credential::Fingerprint);
        wire::send(&Answer::new(id, verdict.map(|_| Reply::Done).map_err(Into::into)))
    })?;
    Ok(())
}

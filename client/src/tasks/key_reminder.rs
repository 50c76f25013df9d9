//! Remembering that a recovery key was made, until the user has it.

use std::{fs, path::PathBuf};

use flauth_common::{Paths, State, Status, Warning};

use super::Failure;
use crate::system::files;

pub fn is_due(paths: &Paths) -> bool {
    mark(paths).exists()
}

/// Adds it to the daemon's warnings.
pub(crate) fn add_to(status: &mut Status, paths: &Paths) {
    if status.state != State::Uninitialized && is_due(paths) {
        status.warnings.push(Warning::RecoveryKeyUnchecked.into());
    }
}

/// Sets it for a request that makes a key: before, as the client may not live to see the reply.
/// It is only a reminder, so its own failure stops nothing.
pub fn around<T, E: Into<Failure>>(
    paths: &Paths,
    request: impl FnOnce() -> Result<T, E>,
) -> Result<T, Failure> {
    let was_due = is_due(paths);
    let _ = files::replace(&mark(paths), "");
    let result = request().map_err(E::into);
    // After any other failure, the key may have been made all the same.
    if result.as_ref().is_err_and(|failure| failure.daemon_error().is_some()) && !was_due {
        clear(paths);
    }
    result
}

pub fn clear(paths: &Paths) {
    let _ = fs::remove_file(mark(paths));
}

fn mark(paths: &Paths) -> PathBuf {
    paths.data.join("recovery-key-unchecked")
}

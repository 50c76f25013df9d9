//! Automatic backups.

use std::path::{self, Path};

use flauth_common::{
    Error,
    backup::{BackupRequest, BackupStatus},
};

use super::Failure;
use crate::{
    connection::{ClientError, Connection},
    text,
};

/// `None` while backups are off.
pub fn status(daemon: &mut Connection) -> Result<Option<BackupStatus>, ClientError> {
    daemon.backup(BackupRequest::Status)
}

/// Like [`status`], after a look at the folder. A daemon of release 0.1.0 does not look.
pub fn check(daemon: &mut Connection) -> Result<Option<BackupStatus>, ClientError> {
    match daemon.backup(BackupRequest::Check) {
        Err(ClientError::Daemon(Error::UnknownRequest)) => status(daemon),
        checked => checked,
    }
}

/// A folder as the daemon takes it, which has another working folder than the user.
pub fn folder(path: &Path) -> Result<String, Failure> {
    let name = text::path(path);
    let absolute = path::absolute(path).map_err(Failure::cannot(format_args!("find {name}")))?;
    let text = absolute.into_os_string().into_string();
    text.map_err(|_| Failure::usage(format!("{name} is not UTF-8. Choose another folder")))
}

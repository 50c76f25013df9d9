//! Automatic backups.

use std::path::{self, Path};

use flauth_common::backup::{BackupRequest, BackupStatus};

use super::Failure;
use crate::{
    connection::{ClientError, Connection},
    text,
};

/// `None` while backups are off.
pub fn status(daemon: &mut Connection) -> Result<Option<BackupStatus>, ClientError> {
    daemon.backup(BackupRequest::Status)
}

/// A folder as the daemon takes it, which has another working folder than the user.
pub fn folder(path: &Path) -> Result<String, Failure> {
    let name = text::path(path);
    let absolute = path::absolute(path).map_err(Failure::cannot(format_args!("find {name}")))?;
    let text = absolute.into_os_string().into_string();
    text.map_err(|_| Failure::usage(format!("{name} is not UTF-8. Choose another folder")))
}

//! The socket and the private folders, on Linux and macOS.

use std::{
    fs::{self, DirBuilder, Permissions},
    os::unix::{
        ffi::OsStrExt,
        fs::{DirBuilderExt, MetadataExt, PermissionsExt},
    },
    path::{Path, PathBuf},
};

use super::{os::MAX_SOCKET_PATH, short_digest};
use crate::PathError;

/// Beside the vault rather than in `XDG_RUNTIME_DIR`, which not every client is told and which
/// vanishes at logout under a daemon that still holds the vault.
pub(crate) fn endpoint(data: &Path) -> PathBuf {
    let beside = data.join("flauthd.sock");
    if beside.as_os_str().len() <= MAX_SOCKET_PATH {
        return beside;
    }
    let user = rustix::process::geteuid().as_raw();
    let name = short_digest(data.as_os_str().as_bytes());
    format!("/tmp/flauth-{user}/{name}.sock").into()
}

pub(crate) fn create_private_folders(data: &Path, endpoint: &Path) -> Result<(), PathError> {
    [data].into_iter().chain(endpoint.parent()).try_for_each(create_private_folder)
}

fn create_private_folder(path: &Path) -> Result<(), PathError> {
    let failed = |cause| PathError::Io { path: path.to_owned(), cause };
    DirBuilder::new().recursive(true).mode(0o700).create(path).map_err(failed)?;
    let found = fs::symlink_metadata(path).map_err(failed)?;
    if !found.is_dir() || found.uid() != rustix::process::geteuid().as_raw() {
        return Err(PathError::NotOwned(path.to_owned()));
    }
    if found.mode() & 0o077 != 0 {
        fs::set_permissions(path, Permissions::from_mode(0o700)).map_err(failed)?;
    }
    Ok(())
}

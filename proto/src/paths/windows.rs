use std::{
    fs, io,
    path::{Path, PathBuf},
};

use flauth_system::win32::{self, Descriptor, Privacy, User};

use super::short_digest;
use crate::PathError;

/// One folder holds both the data and the settings. It does not roam, as the device key does not.
pub(crate) fn usual_folders() -> Option<(PathBuf, PathBuf)> {
    let folder = win32::local_app_data()?.join("flauth");
    Some((folder.clone(), folder))
}

/// All users share one namespace of pipes, and a user's name may hold any character.
pub(crate) fn endpoint(data: &Path) -> PathBuf {
    let user = User::own().map(|user| user.to_string()).unwrap_or_default();
    let folder = short_digest(data.to_string_lossy().to_lowercase().as_bytes());
    format!(r"\\.\pipe\flauth-{user}-{folder}").into()
}

pub(crate) fn create_private_folders(data: &Path, _pipe: &Path) -> Result<(), PathError> {
    match close_to_others(data) {
        Ok(true) => Ok(()),
        Ok(false) => Err(PathError::NotOwned(data.to_owned())),
        Err(cause) => Err(PathError::Io { path: data.to_owned(), cause }),
    }
}

/// `false` if it is not a folder of this user's. Files in it inherit its access list.
fn close_to_others(folder: &Path) -> io::Result<bool> {
    let private = Descriptor::for_private_folder()?;
    if !folder.exists() {
        folder.parent().map_or(Ok(()), fs::create_dir_all)?;
        // Another program of ours may be doing the same.
        private
            .create_folder(folder)
            .or_else(|error| folder.exists().then_some(()).ok_or(error))?;
    }
    match Descriptor::of_path(folder)?.privacy()? {
        _ if !folder.is_dir() => Ok(false),
        Privacy::Foreign => Ok(false),
        Privacy::Shared => private.restrict(folder).map(|()| true),
        Privacy::Private => Ok(true),
    }
}

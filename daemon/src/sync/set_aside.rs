//! Copies, beside the vault, of this machine's own files that it had to replace unread.

use std::path::Path;

use flauth_common::{Error, Warning};
use sha2::{Digest, Sha256};

use crate::system::{crypto::Hex, files};

const PREFIX: &str = "sync-unread-";

/// It is named by its content, so a second try makes no second copy.
pub(crate) fn keep(vault_folder: &Path, file: &[u8]) -> Result<(), Error> {
    let path = vault_folder.join(format!("{PREFIX}{}", Hex(Sha256::digest(file)[..4].to_vec())));
    files::replace(&path, file).map_err(files::failed("save", &path))
}

pub(crate) fn warning(vault_folder: &Path) -> Option<Warning> {
    let mut files = vault_folder.read_dir().ok()?.flatten();
    let file = files.find(|file| file.file_name().to_string_lossy().starts_with(PREFIX))?;
    Some(Warning::SyncFileKept { path: file.path().display().to_string() })
}

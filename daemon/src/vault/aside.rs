//! Vault files that are set aside. Each may be the only copy of an account, so the daemon neither
//! removes one nor tells the user to.

use std::{
    fs,
    path::{Path, PathBuf},
};

use flauth_common::{Error, Warning};

use crate::system::{crypto::Hex, files};

pub(super) const DAMAGED: &str = "damaged";
pub(super) const REPLACED: &str = "replaced";

/// Gives `path` a name of its own beside `vault`. A link stays, and its target is copied.
pub(super) fn put(path: &Path, vault: &Path, why: &str) -> Result<(), Error> {
    let aside = vault.with_added_extension(format!("{why}-{:.8}", Hex::random()?.to_string()));
    let moved = match path.is_symlink() {
        true => fs::read(path).and_then(|bytes| files::replace(&aside, &bytes)),
        false => files::rename(path, &aside),
    };
    moved.map_err(files::failed("set aside", path))
}

/// One for each file, until the user deals with it.
pub(super) fn warnings(vault: &Path) -> Vec<Warning> {
    let files = vault.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten();
    files.flatten().filter_map(|file| warning(file.path())).collect()
}

fn warning(path: PathBuf) -> Option<Warning> {
    let (kind, path) = (path.extension()?.to_str()?.split_once('-')?.0, path.display().to_string());
    match kind {
        DAMAGED => Some(Warning::DamagedVaultKept { path }),
        REPLACED => Some(Warning::ReplacedVaultKept { path }),
        _ => None,
    }
}

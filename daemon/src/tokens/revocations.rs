//! An empty file for each revoked grant. A backup that is copied back over the folder brings an
//! old `grants` with it but leaves these, and a full disk can usually still take one.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use flauth_common::Error;

use super::grant::Grant;
use crate::{system::files, vault::GrantKey};

/// For how long past its grant's end a file stays, in case the clock is ahead.
const KEPT_SECONDS: u64 = 366 * 24 * 3600;

pub(super) struct Revocations(PathBuf);

impl Revocations {
    pub(super) fn new(vault_folder: &Path) -> Self {
        Self(vault_folder.join("revoked"))
    }

    /// Makes the folder while there is room for it.
    pub(super) fn prepare(&self, grant: &Grant) -> io::Result<()> {
        files::create_parent(&self.path(grant))
    }

    pub(super) fn add(&self, grant: &Grant) -> io::Result<()> {
        mark(&self.path(grant))
    }

    /// For a grant whose file is away. Its end is unknown, so this is never forgotten.
    pub(super) fn add_unseen(&self, key: &GrantKey) -> Result<(), Error> {
        let path = self.0.join(key.id.to_string());
        mark(&path).map_err(files::failed("save", &path))
    }

    /// Drops the grants that are revoked. It fails if that cannot be told.
    pub(super) fn apply(&self, grants: &mut Vec<Grant>) -> Result<(), Error> {
        let listed = match self.0.read_dir() {
            Err(error) if error.kind() == io::ErrorKind::NotFound && !self.0.is_symlink() => {
                return Ok(());
            }
            found => found.and_then(Iterator::collect::<io::Result<Vec<_>>>),
        };
        for file in listed.map_err(files::failed("read the revoked tokens from", &self.0))? {
            let path = file.path();
            grants.retain(|grant| path.file_stem() != Some(grant.id.to_string().as_ref()));
        }
        Ok(())
    }

    pub(super) fn forget_long_expired(&self, today: u64) {
        let end = |path: &Path| path.extension()?.to_str()?.parse::<u64>().ok();
        for path in self.0.read_dir().into_iter().flatten().flatten().map(|file| file.path()) {
            if end(&path).is_some_and(|end| end < today.saturating_sub(KEPT_SECONDS)) {
                let _ = fs::remove_file(path);
            }
        }
    }

    fn path(&self, grant: &Grant) -> PathBuf {
        self.0.join(format!("{}.{}", grant.id, grant.ends()))
    }
}

fn mark(path: &Path) -> io::Result<()> {
    files::create_parent(path)?;
    flauth_system::disk::flush(&files::private_file().create(true).truncate(false).open(path)?)?;
    files::sync_parent(path)
}

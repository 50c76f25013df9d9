//! The copies of the last saves. The newest is a full second copy, so restoring it loses nothing.

use std::{
    cell::RefCell,
    path::{Path, PathBuf},
};

use flauth_common::{Error, Warning};

use super::{
    Header,
    file::{Checksum, MAX_FILE_BYTES, VaultFile, peek},
};
use crate::system::files;

const COUNT: u64 = 5;

/// A generation by its two ends, so that an unlock does not read the vault six times.
pub(super) struct Kept {
    pub(super) path: PathBuf,
    pub(super) header: Header,
    pub(super) checksum: Checksum,
}

impl Kept {
    /// Whether this cannot be one of the saves that led to `current`.
    pub(super) fn is_displaced_by(&self, current: &Header) -> bool {
        self.header.id != current.id || self.header.generation.number > current.generation.number
    }
}

pub(super) struct Generations {
    folder: PathBuf,
    /// Why the last save has no copy.
    trouble: RefCell<Option<Error>>,
}

impl Generations {
    pub(super) fn new(vault_folder: &Path) -> Self {
        Self { folder: vault_folder.join("generations"), trouble: RefCell::default() }
    }

    /// The change is already durable, so a missing copy does not fail it.
    pub(super) fn keep(&self, file: &VaultFile) {
        let path = self.path(file.header.generation.number);
        let kept = files::create_parent(&path).and_then(|()| files::replace(&path, &file.bytes));
        let trouble = kept.map_err(files::failed("keep a second copy of the vault as", &path));
        self.trouble.replace(trouble.inspect_err(|error| tracing::warn!("{error}")).err());
    }

    pub(super) fn warning(&self) -> Option<Warning> {
        self.trouble.borrow().clone().map(Warning::Failing)
    }

    pub(super) fn purge(&self) -> Result<(), Error> {
        self.paths().try_for_each(|path| remove(&path))
    }

    /// One that is out of reach is not known to be absent.
    pub(super) fn are_absent(&self) -> bool {
        self.paths().all(|path| matches!(path.try_exists(), Ok(false)))
    }

    /// The newest first.
    pub(super) fn peek(&self) -> Vec<Kept> {
        let kept = |path: PathBuf| {
            let (header, checksum) = peek(&path)?;
            Some(Kept { path, header, checksum })
        };
        let mut kept: Vec<_> = self.paths().filter_map(kept).collect();
        kept.sort_by_key(|kept| std::cmp::Reverse(kept.header.generation.number));
        kept
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = PathBuf> {
        (0..COUNT).map(|number| self.path(number))
    }

    pub(super) fn path(&self, number: u64) -> PathBuf {
        self.folder.join((number % COUNT).to_string())
    }
}

/// `None` if it is missing or flawed.
pub(super) fn read(path: &Path) -> std::io::Result<Option<VaultFile>> {
    Ok(files::read(path, MAX_FILE_BYTES)?.and_then(|bytes| VaultFile::parse(bytes).ok()))
}

pub(super) fn remove(path: &Path) -> Result<(), Error> {
    files::remove(path).map_err(files::failed("remove", path))
}

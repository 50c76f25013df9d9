//! Files that only their owner can read.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

use std::{fs::File, io, path::Path};

pub(crate) use os::{create_private, ensure_private, make_new_output_private};

/// Dropping it removes it.
pub(crate) fn draft_in(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
    tempfile::Builder::new().prefix(".flauth-").make_in(folder, create_private)
}

/// After a draft has taken its name. Not every system can, and the file itself is on disk.
pub(crate) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

//! Files that only their owner can read.

use std::{
    fs::File,
    io,
    os::unix::fs::{MetadataExt, OpenOptionsExt},
    path::Path,
};

/// It fails if the name is taken.
pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(0o600).open(path)
}

/// A missing file is no trouble.
pub(crate) fn ensure_private(path: &Path) -> Result<(), String> {
    match path.metadata() {
        Ok(found) if found.uid() != rustix::process::geteuid().as_raw() => {
            Err(format!("another user owns {0}. Run `sudo chown $USER '{0}'`", path.display()))
        }
        Ok(found) if found.mode() & 0o077 != 0 => {
            Err(format!("others may read {0}. Run `chmod go= '{0}'`", path.display()))
        }
        _ => Ok(()),
    }
}

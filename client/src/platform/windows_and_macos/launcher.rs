//! Only Linux has an entry in its list of applications.

use std::{io, path::PathBuf};

use crate::ServiceFiles;

pub(crate) fn install(_: &ServiceFiles, _share: Option<PathBuf>) -> io::Result<Vec<PathBuf>> {
    Err(io::Error::other("that works only on Linux. Use `flauthctl service install --tray`"))
}

pub(crate) fn uninstall(_share: Option<PathBuf>) -> io::Result<Vec<PathBuf>> {
    Ok(Vec::new())
}

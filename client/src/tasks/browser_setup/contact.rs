//! When the extension last reached the host, so that the window can say that it works.

use std::{fs, path::PathBuf, time::UNIX_EPOCH};

use flauth_common::Paths;

use crate::system::files;

/// For the host, as it starts.
pub(crate) fn note() {
    if let Ok(paths) = Paths::from_env() {
        let mark = files::open_lock(&path(&paths));
        let _ = mark.and_then(|mark| mark.set_modified(std::time::SystemTime::now()));
    }
}

/// In Unix seconds.
pub fn last(paths: &Paths) -> Option<u64> {
    let time = fs::metadata(path(paths)).ok()?.modified().ok()?;
    Some(time.duration_since(UNIX_EPOCH).ok()?.as_secs())
}

pub(super) fn path(paths: &Paths) -> PathBuf {
    paths.data.join("browser-contact")
}

use std::{env, path::PathBuf};

pub(crate) use super::unix::{create_private_folders, endpoint};

/// What `sun_path` holds, less its terminator.
pub(super) const MAX_SOCKET_PATH: usize = 103;

/// One folder holds both the data and the settings.
pub(crate) fn usual_folders() -> Option<(PathBuf, PathBuf)> {
    let folder = env::home_dir()?.join("Library/Application Support/flauth");
    Some((folder.clone(), folder))
}

use std::{env, path::PathBuf};

pub(crate) use super::unix::{create_private_folders, endpoint};

/// What `sun_path` holds, less its terminator.
pub(super) const MAX_SOCKET_PATH: usize = 107;

/// The data folder and the settings folder.
pub(crate) fn usual_folders() -> Option<(PathBuf, PathBuf)> {
    let folder = |variable, default| {
        let chosen = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
        Some(chosen.or_else(|| Some(env::home_dir()?.join(default)))?.join("flauth"))
    };
    Some((folder("XDG_DATA_HOME", ".local/share")?, folder("XDG_CONFIG_HOME", ".config")?))
}

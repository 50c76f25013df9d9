//! Setting aside a vault that cannot be opened, so that a new one can be made. Nothing is deleted.

use std::{
    fs,
    io::{self, ErrorKind},
    path::PathBuf,
};

use flauth_common::Paths;

use super::Failure;
use crate::{connection::stop_daemon, system::files, text};

/// What belongs to one vault, besides the files `vault.*`. The vault's own file is last, so a move
/// that is cut short leaves that vault in place.
const OF_THE_VAULT: [&str; 14] = [
    "audit",
    "backup.json",
    "sync.json",
    "grants",
    "revoked",
    "served",
    "lockout",
    "keyring-name",
    "tpm-indices",
    "outdated-keys",
    "is-a-copy",
    "recovery-key-unchecked",
    "generations",
    "vault",
];

/// Ends the daemon, and gives the new folder. As `FLAUTH_HOME`, that is the vault as it was.
pub fn vault(paths: &Paths) -> Result<PathBuf, Failure> {
    stop_daemon()?;
    let now = text::local_time(text::since_unix_epoch().as_secs(), "%Y-%m-%d-%H%M%S");
    let folder = paths.data.join(format!("set-aside-{now}"));
    Paths::in_folder(&folder)?.create_private_folders()?;
    let move_all = || -> io::Result<()> {
        let entries = fs::read_dir(&paths.data)?.flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let former: Vec<_> = names.filter(|name| name.starts_with("vault.")).collect();
        for name in former.iter().map(String::as_str).chain(OF_THE_VAULT) {
            match fs::rename(paths.data.join(name), folder.join(name)) {
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                moved => moved?,
            }
        }
        Ok(())
    };
    move_all()
        .map_err(Failure::cannot(format_args!("move the vault to {}", text::path(&folder))))?;
    [&folder, &paths.data].into_iter().for_each(|folder| files::sync_folder(folder));
    // A tray may have started another meanwhile, which would remember the old vault's lockout.
    stop_daemon()?;
    Ok(folder)
}

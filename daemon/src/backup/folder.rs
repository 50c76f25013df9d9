//! The folder that backups go to. It may be a slow mount, so all of this is for another thread.

use std::{
    fs,
    io::{self, ErrorKind},
    path::{Component, Path, PathBuf},
};

use flauth_common::backup::{BACKUP_MAGIC, BackupError, FileName};

use super::thinning;
use crate::{
    system::files,
    vault::{BackupPlan, is_sound_backup},
};

/// One installation's files in the folder.
pub(super) struct Series<'a> {
    pub(super) plan: &'a BackupPlan,
    pub(super) name: &'a str,
}

/// Makes the folder, and notes the drive that it is on.
pub(crate) fn prepare(folder: String, vault_folder: &Path) -> Result<BackupPlan, BackupError> {
    let path = Path::new(&folder);
    let is_inside = || {
        let existing = path.ancestors().find_map(|above| above.canonicalize().ok());
        existing.zip(vault_folder.canonicalize().ok()).is_some_and(|(it, own)| it.starts_with(own))
    };
    if !path.is_absolute() || is_inside() {
        return Err(BackupError::BadFolder);
    }
    fs::create_dir_all(path).map_err(|cause| explain(&folder, &cause))?;
    let shares_disk = drive(path).is_some_and(|it| Some(it) == drive(vault_folder));
    Ok(BackupPlan { mount: mount_point(path), folder, shares_disk })
}

impl Series<'_> {
    /// Whether that file is there and whole. `None` while its drive is away.
    pub(super) fn holds(&self, file: &str) -> Option<bool> {
        if is_sound_backup(&self.folder().join(file)) {
            return Some(true);
        }
        let nearest = self.folder().ancestors().find(|above| above.exists())?;
        (mount_point(nearest) == self.plan.mount || self.list().is_ok()).then_some(false)
    }

    /// Gives the new file's name. Older ones go only once it is durable and has been read back.
    pub(super) fn write(&self, bytes: &[u8], now: u64) -> Result<String, BackupError> {
        let written = self.list().and_then(|mut names| {
            let last = names.iter().map(|name| name.number).max().unwrap_or(0);
            let name = FileName::new(now, self.name, last.saturating_add(1));
            // Always the same name, so that crashes leave at most one.
            let draft = self.folder().join(format!(".flauth-{}.part", self.name));
            files::put(&draft, &self.path(&name), bytes)?;
            names.push(name.clone());
            thinning::surplus(names).iter().for_each(|old| self.remove(old));
            Ok(name.to_string())
        });
        written.map_err(|cause| explain(&self.plan.folder, &cause))
    }

    fn list(&self) -> io::Result<Vec<FileName>> {
        let mut names = Vec::new();
        for entry in fs::read_dir(self.folder())? {
            let name = entry?.file_name().to_str().and_then(FileName::parse);
            names.extend(name.filter(|name| name.series == self.name));
        }
        // The empty place where a drive gets mounted would take a backup, and then hide it.
        if names.is_empty() && mount_point(self.folder()) != self.plan.mount {
            return Err(ErrorKind::NotFound.into());
        }
        Ok(names)
    }

    fn remove(&self, name: &FileName) {
        let path = self.path(name);
        let is_ours = path.symlink_metadata().is_ok_and(|found| found.is_file())
            && matches!(files::read(&path, BACKUP_MAGIC.len()), Ok(Some(it)) if it == BACKUP_MAGIC);
        if is_ours && let Err(error) = fs::remove_file(&path) {
            tracing::warn!(%error, "cannot remove an old backup");
        }
    }

    fn folder(&self) -> &Path {
        Path::new(&self.plan.folder)
    }

    fn path(&self, name: &FileName) -> PathBuf {
        self.folder().join(name.to_string())
    }
}

/// Its mount point, or on Windows its letter or its share.
fn drive(folder: &Path) -> Option<String> {
    mount_point(folder).or_else(|| match folder.canonicalize().ok()?.components().next()? {
        Component::Prefix(drive) => Some(drive.as_os_str().to_string_lossy().into_owned()),
        _ => None,
    })
}

/// `None` on Windows, where a drive that is away takes its letter along.
fn mount_point(folder: &Path) -> Option<String> {
    let folder = folder.canonicalize().ok()?;
    let device = |path: &Path| files::identity(path).map(|(device, _)| device);
    let own = device(&folder)?;
    let top = folder.ancestors().take_while(|above| device(above) == Some(own)).last()?;
    Some(top.to_string_lossy().into_owned())
}

fn explain(folder: &str, cause: &io::Error) -> BackupError {
    let folder = folder.to_owned();
    match cause.kind() {
        ErrorKind::NotFound => BackupError::FolderMissing { folder },
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => BackupError::FolderFull { folder },
        _ => BackupError::Unwritable { folder, cause: cause.to_string() },
    }
}

//! The folder that backups go to. It may be a slow mount, so all of this is for another thread.

use std::{
    fs,
    io::{self, ErrorKind},
    path::{Component, Path, PathBuf},
};

use flauth_common::backup::{BackupError, FileName, Found};

use crate::{
    system::files,
    vault::{BackupPlan, is_sound_backup},
};

/// One installation's files in the folder.
pub(super) struct Series<'a> {
    pub(super) plan: &'a BackupPlan,
    pub(super) name: &'a str,
    /// The backup that was written before.
    pub(super) last: Option<&'a FileName>,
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
    Ok(locate(folder, vault_folder))
}

pub(super) fn locate(folder: String, vault_folder: &Path) -> BackupPlan {
    let path = Path::new(&folder);
    let shares_disk = drive(path).is_some_and(|it| Some(it) == drive(vault_folder));
    BackupPlan { mount: mount_point(path), folder, shares_disk }
}

impl Series<'_> {
    /// Gives the new file's name once the file is durable, and has been read back.
    pub(super) fn write(&self, bytes: &[u8], now: u64) -> Result<String, BackupError> {
        let folder = Path::new(&self.plan.folder);
        let explain = |cause| explain(&self.plan.folder, &cause);
        let mut names = list(self.plan).map_err(explain)?;
        // The empty place where a drive gets mounted would take a backup, and then hide it. A folder
        // that has moved to another drive has taken the last backup along.
        let has_last = self.last.is_some_and(|last| names.contains(last));
        if !has_last && mount_point(folder) != self.plan.mount {
            return Err(BackupError::OtherDrive { folder: self.plan.folder.clone() });
        }
        // Older files may be out of the folder for a while, and must not come back as the newest.
        names.extend(self.last.cloned());
        let numbers = names.iter().filter(|name| name.series == self.name).map(|name| name.number);
        let name = FileName::new(now, self.name, numbers.max().unwrap_or(0).saturating_add(1));
        // Always the same name, so that crashes leave at most one.
        let draft = folder.join(format!(".flauth-{}.part", self.name));
        files::put(&draft, &path(self.plan, &name), bytes).map_err(explain)?;
        Ok(name.to_string())
    }

    /// The paths of files that came after the last backup that we know of, and that no review reads.
    pub(super) fn unread_after_last(&self) -> Vec<String> {
        let is_unread = |entry: &fs::DirEntry| {
            let file = entry.file_name().to_string_lossy().into_owned();
            let is_later = FileName::within(&file).zip(self.last).is_some_and(|(name, last)| {
                name.series == last.series && name.number > last.number
            });
            is_later && (FileName::parse(&file).is_none() || !is_sound_backup(&entry.path()))
        };
        let entries = fs::read_dir(&self.plan.folder).into_iter().flatten().flatten();
        entries.filter(is_unread).map(|it| it.path().to_string_lossy().into_owned()).collect()
    }
}

/// How one of the folder's backups stands.
pub(crate) fn look(plan: &BackupPlan, file: &str) -> Found {
    let folder = Path::new(&plan.folder);
    if is_sound_backup(&folder.join(file)) {
        return Found::Whole;
    }
    match folder.ancestors().find(|above| above.exists()) {
        Some(nearest) if mount_point(nearest) == plan.mount => Found::Missing,
        _ if folder.join(file).exists() => Found::Missing,
        _ => Found::Away,
    }
}

/// The backups of every installation.
pub(crate) fn list(plan: &BackupPlan) -> io::Result<Vec<FileName>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(&plan.folder)? {
        names.extend(entry?.file_name().to_str().and_then(FileName::parse));
    }
    Ok(names)
}

/// A link is the user's own, and stays.
pub(crate) fn remove(plan: &BackupPlan, name: &FileName) {
    let path = path(plan, name);
    if !path.is_symlink()
        && let Err(error) = fs::remove_file(&path)
    {
        tracing::warn!(%error, "cannot remove an old backup");
    }
}

pub(crate) fn path(plan: &BackupPlan, name: &FileName) -> PathBuf {
    Path::new(&plan.folder).join(name.to_string())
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

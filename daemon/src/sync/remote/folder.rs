//! A local folder that another program carries between machines. It may be a slow mount, so all
//! work on it goes off the daemon's thread.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use flauth_common::{Error, sync::SyncError};

use super::{
    File, Listed, MACHINES_FOLDER, MAX_FILE_BYTES, PHONE_FILE, bad_setting, file_too_large,
    is_machine_name, unix_seconds,
};
use crate::system::{
    crypto::{Hex, off_thread},
    files,
    folder_watch::FolderWatch,
};

pub(crate) struct Folder(PathBuf);

impl Folder {
    pub(super) fn new(path: &str) -> Result<Self, Error> {
        if !Path::new(path).is_absolute() {
            return Err(bad_setting("give the folder as an absolute path").into());
        }
        Ok(Self(path.into()))
    }

    pub(super) async fn prepare(&self) -> Result<(), Error> {
        let machines = self.0.join(MACHINES_FOLDER);
        off_thread(move || {
            fs::create_dir_all(&machines).map_err(files::failed("create", &machines))
        })
        .await
    }

    pub(super) async fn list(&self) -> Result<Option<Vec<Listed>>, Error> {
        let root = self.0.clone();
        off_thread(move || {
            // A missing folder may be a drive that is not mounted, so only setup creates it.
            if !root.try_exists().map_err(files::failed("read", &root))? {
                return Err(SyncError::FolderMissing { path: root.display().to_string() }.into());
            }
            let machines = root.join(MACHINES_FOLDER);
            let listed = |entry: io::Result<fs::DirEntry>| {
                let entry = entry?;
                let name = entry.file_name().to_string_lossy().into_owned();
                Ok(Listed { name, modified: modified(&entry.path()) })
            };
            match fs::read_dir(&machines).and_then(|entries| entries.map(listed).collect()) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
                other => other.map(Some).map_err(files::failed("read", &machines)),
            }
        })
        .await
    }

    pub(super) async fn read(&self, file: File<'_>) -> Result<Option<Vec<u8>>, Error> {
        let path = self.path(file);
        off_thread(move || {
            // Opening a pipe would never end.
            if fs::metadata(&path).is_ok_and(|found| !found.is_file()) {
                return Err(files::failed("read", &path)(io::Error::other("it is not a file")));
            }
            match files::read(&path, MAX_FILE_BYTES + 1).map_err(files::failed("read", &path))? {
                Some(content) if content.len() > MAX_FILE_BYTES => Err(file_too_large().into()),
                content => Ok(content),
            }
        })
        .await
    }

    pub(super) async fn write(&self, file: File<'_>, content: Vec<u8>) -> Result<(), Error> {
        let path = self.path(file);
        // Several daemons may write the phone's file at once, so each stages under its own name.
        let staged = path.with_file_name(format!(".{}.tmp", Hex::random()?));
        off_thread(move || {
            files::put(&staged, &path, &content).map_err(files::failed("write", &path))
        })
        .await
    }

    pub(super) async fn modified(&self, file: File<'_>) -> Result<Option<u64>, Error> {
        let path = self.path(file);
        off_thread(move || Ok(modified(&path))).await
    }

    /// Syncthing, Nextcloud and Dropbox all have the word in the names of their copies.
    pub(super) async fn conflict_copies(&self) -> Result<usize, Error> {
        let folders = [self.0.clone(), self.0.join(MACHINES_FOLDER)];
        off_thread(move || {
            let entries = folders.iter().flat_map(fs::read_dir).flatten().flatten();
            let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
            let is_ours = |name: &str| {
                name.starts_with(PHONE_FILE.trim_end_matches(".flauth"))
                    || name.get(..32).is_some_and(is_machine_name)
            };
            Ok(names.filter(|name| is_ours(name) && name.contains("conflict")).count())
        })
        .await
    }

    fn path(&self, file: File<'_>) -> PathBuf {
        file.segments().iter().fold(self.0.clone(), |path, segment| path.join(segment))
    }
}

/// Watches for the phone's file and those of other machines than `own`.
pub(crate) async fn watch(folder: String, own: String) -> Option<FolderWatch> {
    let root = PathBuf::from(&folder);
    let folders = [root.clone(), root.join(MACHINES_FOLDER)];
    let matters = move |path: &Path| {
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        // A watch goes along with a folder that is moved, and would miss the one in its place.
        let is_folder = path == root || name == MACHINES_FOLDER;
        is_folder || name == PHONE_FILE || is_machine_name(name) && name != own
    };
    let watch = off_thread(move || Ok(FolderWatch::new(&folders, matters))).await.ok()?;
    watch.inspect_err(|_| tracing::warn!("cannot watch the sync folder")).ok()
}

fn modified(path: &Path) -> Option<u64> {
    unix_seconds(fs::metadata(path).and_then(|found| found.modified()).ok()?)
}

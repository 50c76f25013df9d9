//! Noticing that no client could reach the daemon any more.

use std::{
    future,
    path::{Path, PathBuf},
};

use flauth_common::Paths;
use notify::EventKindMask;

use crate::system::{files, folder_watch::FolderWatch};

/// The socket and the vault's folder as they were when the daemon began to listen. Without them
/// it would hold the vault where no client can reach it.
pub(crate) struct Foothold(Vec<(PathBuf, (u64, u64))>);

impl Foothold {
    pub(crate) fn new(paths: &Paths) -> Self {
        let known = |path: &PathBuf| Some((path.clone(), files::identity(path)?));
        Self([&paths.endpoint, &paths.data].into_iter().filter_map(known).collect())
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.0.iter().any(|(path, then)| files::identity(path) != Some(*then))
    }

    /// Ends once either has been removed, moved or replaced.
    pub(crate) async fn lost(&self) {
        match self.watch() {
            Ok(Some(watch)) => {
                while !self.is_lost() {
                    watch.changed().await;
                }
                return;
            }
            Ok(None) => {}
            Err(_) if self.is_lost() => return,
            Err(error) => tracing::warn!(%error, "cannot watch the socket"),
        }
        future::pending().await
    }

    fn watch(&self) -> notify::Result<Option<FolderWatch>> {
        let paths = || self.0.iter().map(|(path, _)| path.as_path());
        // A watch on a folder also tells when that folder itself goes.
        let folders =
            paths().filter_map(|path| if path.is_dir() { Some(path) } else { path.parent() });
        let mut folders: Vec<_> = folders.map(Path::to_owned).collect();
        folders.dedup();
        // By name, as macOS reports a path with its links resolved.
        let names: Vec<_> = paths().filter_map(|path| Some(path.file_name()?.to_owned())).collect();
        let matters = move |path: &Path| names.iter().any(|name| path.ends_with(name));
        let kinds = EventKindMask::CREATE | EventKindMask::REMOVE | EventKindMask::MODIFY_NAME;
        (!folders.is_empty()).then(|| FolderWatch::of_kinds(kinds, &folders, matters)).transpose()
    }
}

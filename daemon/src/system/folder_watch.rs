//! Noticing changes to files.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use notify::{EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use tokio::sync::Notify;

/// Changes to some of the files in some folders. A watch on a file itself would go silent once
/// that file was replaced.
pub(crate) struct FolderWatch {
    _watcher: RecommendedWatcher,
    changes: Arc<Notify>,
}

impl FolderWatch {
    pub(crate) fn new(
        folders: &[PathBuf],
        matters: impl Fn(&Path) -> bool + Send + 'static,
    ) -> notify::Result<Self> {
        // Not all kinds, or our own reads would raise events.
        Self::of_kinds(EventKindMask::CORE, folders, matters)
    }

    /// A file kept among dotfiles is often a link, and is changed at its target.
    pub(crate) fn of_file(path: &Path) -> notify::Result<Self> {
        let files: Vec<PathBuf> =
            [path.to_owned()].into_iter().chain(path.canonicalize()).collect();
        let folders: Vec<PathBuf> =
            files.iter().filter_map(|file| Some(file.parent()?.to_owned())).collect();
        Self::new(&folders, move |changed| files.iter().any(|file| file == changed))
    }

    pub(crate) fn of_kinds(
        kinds: EventKindMask,
        folders: &[PathBuf],
        matters: impl Fn(&Path) -> bool + Send + 'static,
    ) -> notify::Result<Self> {
        let changes = Arc::new(Notify::new());
        let sender = Arc::clone(&changes);
        let on_event = move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| {
                event.need_rescan() || event.paths.iter().any(|path| matters(path))
            }) {
                sender.notify_one();
            }
        };
        let config = notify::Config::default().with_event_kinds(kinds);
        let mut watcher = RecommendedWatcher::new(on_event, config)?;
        for folder in folders {
            watcher.watch(folder, RecursiveMode::NonRecursive)?;
        }
        Ok(Self { _watcher: watcher, changes })
    }

    /// Waits for a change. Giving up the wait loses none.
    pub(crate) async fn changed(&self) {
        self.changes.notified().await;
    }
}

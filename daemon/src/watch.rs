//! What the daemon reacts to besides requests: deadlines, `config.toml`, the vault's file, the
//! desktop, and the loss of its socket.

use std::{
    future, io,
    path::{Path, PathBuf},
    rc::Rc,
    sync::Arc,
    time::Duration,
};

use flauth_proto::{Event, Paths};
use notify::{EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use tokio::{
    sync::{Notify, broadcast::error::RecvError},
    time::timeout,
};

use crate::{clock::Uptime, platform, service::Daemon};

/// One save by an editor raises several events, and may show an empty file in between.
const SETTLE_TIME: Duration = Duration::from_millis(100);

/// Locks the vault on time. It returns only if the timer fails, and the daemon must then exit.
pub(crate) async fn deadlines(daemon: &Daemon, timer: platform::Timer) -> io::Error {
    let changed = daemon.state().deadlines_changed();
    loop {
        let next = daemon.state().check_deadlines(Uptime::now());
        tokio::select! {
            fired = timer.wait_until(next.map(|uptime| uptime.0)) => if let Err(error) = fired {
                return error;
            },
            () = changed.notified() => {}
        }
    }
}

/// Starts to reload `config.toml` whenever it changes.
pub(crate) fn config(daemon: &Rc<Daemon>, path: &Path) {
    let folder = platform::create_parent(path).map_err(notify::Error::io);
    match folder.and_then(|()| FolderWatch::of_file(path)) {
        Ok(watch) => {
            let daemon = Rc::clone(daemon);
            tokio::task::spawn_local(async move {
                loop {
                    watch.changed().await;
                    while timeout(SETTLE_TIME, watch.changed()).await.is_ok() {}
                    daemon.state().reload_config();
                }
            });
        }
        Err(error) => tracing::warn!(%error, "cannot watch config.toml; it is read at each unlock"),
    }
}

/// Starts to lock as soon as another file takes the open vault's place. Each request checks that
/// too, so this is for the views that only listen.
pub(crate) fn vault(daemon: &Rc<Daemon>) {
    let (daemon, mut events) = (Rc::clone(daemon), daemon.state().subscribe());
    tokio::task::spawn_local(async move {
        while events.recv().await != Err(RecvError::Closed) {
            if !daemon.state().is_open() {
                continue;
            }
            let Ok(watch) = FolderWatch::of_file(daemon.state().store.path()) else { continue };
            daemon.state().look_at_files();
            while daemon.state().is_open() {
                tokio::select! {
                    () = watch.changed() => daemon.state().look_at_files(),
                    _ = events.recv() => {}
                }
            }
        }
    });
}

/// Starts to lock along with the desktop. A bus that is missing or lost is sought again at each
/// unlock, which is when it begins to matter.
pub(crate) fn desktop(daemon: &Rc<Daemon>) {
    for source in platform::Desktop::SOURCES {
        let daemon = Rc::clone(daemon);
        tokio::task::spawn_local(async move {
            loop {
                daemon.desktop.follow(source, &|cause| daemon.state().lock(cause)).await;
                let mut events = daemon.state().subscribe();
                while !matches!(events.recv().await, Ok(Event::Unlocked) | Err(RecvError::Closed)) {
                }
            }
        });
    }
}

/// The socket and the vault's folder as they were when the daemon began to listen. Without them
/// it would hold the vault where no client can reach it.
pub(crate) struct Foothold(Vec<(PathBuf, (u64, u64))>);

impl Foothold {
    pub(crate) fn new(paths: &Paths) -> Self {
        let known = |path: &PathBuf| Some((path.clone(), platform::identity(path)?));
        Self([&paths.endpoint, &paths.data].into_iter().filter_map(known).collect())
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.0.iter().any(|(path, then)| platform::identity(path) != Some(*then))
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
    fn of_file(path: &Path) -> notify::Result<Self> {
        let files: Vec<PathBuf> =
            [path.to_owned()].into_iter().chain(path.canonicalize()).collect();
        let folders: Vec<PathBuf> =
            files.iter().filter_map(|file| Some(file.parent()?.to_owned())).collect();
        Self::new(&folders, move |changed| files.iter().any(|file| file == changed))
    }

    fn of_kinds(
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

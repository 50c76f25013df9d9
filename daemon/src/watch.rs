//! What the daemon reacts to besides requests: deadlines, `config.toml` and the desktop.

use std::{
    io,
    path::{Path, PathBuf},
    rc::Rc,
    sync::Arc,
    time::Duration,
};

use flauth_proto::Event;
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
    // A file kept among dotfiles is often a link, and is edited at its target.
    let files: Vec<PathBuf> = [path.to_owned()].into_iter().chain(path.canonicalize()).collect();
    let folders: Vec<PathBuf> =
        files.iter().filter_map(|file| Some(file.parent()?.to_owned())).collect();
    let watch = platform::create_parent(path).map_err(notify::Error::io).and_then(|()| {
        FolderWatch::new(&folders, move |changed| files.iter().any(|file| file == changed))
    });
    match watch {
        Ok(watch) => {
            let daemon = Rc::clone(daemon);
            tokio::task::spawn_local(async move {
                loop {
                    watch.changed().await;
                    daemon.state().reload_config();
                }
            });
        }
        Err(error) => tracing::warn!(%error, "cannot watch config.toml; it is read at each unlock"),
    }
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
        let changes = Arc::new(Notify::new());
        let sender = Arc::clone(&changes);
        let on_event = move |event: notify::Result<notify::Event>| {
            if event.is_ok_and(|event| {
                event.need_rescan() || event.paths.iter().any(|path| matters(path))
            }) {
                sender.notify_one();
            }
        };
        // Without the mask, our own reads would raise events.
        let config = notify::Config::default().with_event_kinds(EventKindMask::CORE);
        let mut watcher = RecommendedWatcher::new(on_event, config)?;
        for folder in folders {
            watcher.watch(folder, RecursiveMode::NonRecursive)?;
        }
        Ok(Self { _watcher: watcher, changes })
    }

    /// Waits for a change, and then for the changes to settle.
    pub(crate) async fn changed(&self) {
        self.changes.notified().await;
        while timeout(SETTLE_TIME, self.changes.notified()).await.is_ok() {}
    }
}

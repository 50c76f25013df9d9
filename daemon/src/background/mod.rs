//! The work that nobody asks for: deadlines, watched files, the desktop, syncs and backups.

pub(crate) mod backup;
mod foothold;
mod sync;

use std::{future, io, path::Path, rc::Rc, time::Duration};

use flauth_common::Event;
use tokio::{
    sync::broadcast::{Receiver, error::RecvError},
    time::timeout,
};

pub(crate) use self::{foothold::Foothold, sync::start as sync};
use crate::{
    service::Daemon,
    state::LockCause,
    system::{
        clock::{self, Uptime},
        files,
        folder_watch::FolderWatch,
        screen_lock::{self, Departure},
    },
};

/// One save by an editor raises several events, and may show an empty file in between.
const SETTLE_TIME: Duration = Duration::from_millis(100);

/// Locks the vault on time. It returns only if the timer fails, and the daemon must then exit.
pub(crate) async fn deadlines(daemon: &Daemon, timer: clock::Timer) -> io::Error {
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
    let folder = files::create_parent(path).map_err(notify::Error::io);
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

/// Starts to learn how many tries the TPM has left, and to clear up after a change to it: at once,
/// and at each unlock, when the keyring is likeliest to answer.
pub(crate) fn chip(daemon: &Rc<Daemon>) {
    let (daemon, mut events) = (Rc::clone(daemon), daemon.state().subscribe());
    tokio::task::spawn_local(async move {
        daemon.look_at_chip().await;
        loop {
            daemon.sweep().await;
            await_unlock(&mut events).await;
        }
    });
}

/// Starts to lock along with the desktop. A bus that is missing or lost is sought again at each
/// unlock, which is when it begins to matter.
pub(crate) fn desktop(daemon: &Rc<Daemon>) {
    for source in screen_lock::Desktop::SOURCES {
        let daemon = Rc::clone(daemon);
        tokio::task::spawn_local(async move {
            let lock = |departure| {
                daemon.state().lock(match departure {
                    Departure::ScreenLock => LockCause::ScreenLock,
                    Departure::Suspend => LockCause::Suspend,
                })
            };
            loop {
                daemon.desktop.follow(source, &lock).await;
                let mut events = daemon.state().subscribe();
                await_unlock(&mut events).await;
            }
        });
    }
}

async fn await_unlock(events: &mut Receiver<Event>) {
    while !matches!(events.recv().await, Ok(Event::Unlocked) | Err(RecvError::Closed)) {}
}

async fn or_never(event: Option<impl Future<Output = ()>>) {
    match event {
        Some(event) => event.await,
        None => future::pending().await,
    }
}

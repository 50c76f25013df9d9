//! Passing on that the user has left, from the main thread, where the system says so.

#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
pub(crate) mod session;

use std::{
    sync::{
        OnceLock,
        atomic::{AtomicBool, Ordering},
        mpsc,
    },
    time::Duration,
};

use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use super::Departure;

/// Windows gives a program this long before it sleeps.
const WIPE_LIMIT: Duration = Duration::from_secs(2);

pub(crate) static HEARS_THE_SYSTEM: AtomicBool = AtomicBool::new(false);
static DAEMON: OnceLock<UnboundedSender<(Departure, mpsc::Sender<()>)>> = OnceLock::new();

/// Returns once the keys are wiped, and only then may the machine sleep.
pub(crate) fn lock_and_wait(cause: Departure) {
    let (done, wiped) = mpsc::channel();
    if DAEMON.get().is_some_and(|daemon| daemon.send((cause, done)).is_ok()) {
        let _ = wiped.recv_timeout(WIPE_LIMIT);
    }
}

#[derive(Clone, Copy)]
pub(crate) struct MainThread;

#[derive(Default)]
pub(crate) struct Desktop(());

impl Desktop {
    pub(crate) const SOURCES: [MainThread; 1] = [MainThread];

    pub(crate) fn follows_session(&self) -> bool {
        HEARS_THE_SYSTEM.load(Ordering::Relaxed)
    }

    /// A screensaver that asks for the password locks the session.
    pub(crate) fn follows_screensaver(&self) -> bool {
        self.follows_session()
    }

    /// Calls `lock` whenever the user has left.
    pub(crate) async fn follow(&self, _: MainThread, lock: &dyn Fn(Departure)) {
        let (sender, mut departures) = unbounded_channel();
        let _ = DAEMON.set(sender);
        while let Some((cause, done)) = departures.recv().await {
            lock(cause);
            let _ = done.send(());
        }
    }
}

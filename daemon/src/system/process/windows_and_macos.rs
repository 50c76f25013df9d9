//! The daemon's threads, and the program that it was started from.

use std::{
    env, panic,
    path::{Path, PathBuf},
    process::{self, ExitCode},
    sync::{OnceLock, atomic::Ordering},
    thread,
    time::SystemTime,
};

use crate::system::screen_lock::{HEARS_THE_SYSTEM, session};

/// As much as the main thread has on Linux.
const STACK_BYTES: usize = 8 << 20;
const EXIT_PANICKED: u8 = 101;

static PROGRAM: OnceLock<(PathBuf, Option<SystemTime>)> = OnceLock::new();

/// Runs the daemon, which gives its exit code, beside the main thread: macOS tells only that one
/// of a screen lock.
pub(crate) fn host(daemon: impl FnOnce() -> u8 + Send + panic::UnwindSafe + 'static) -> ExitCode {
    if let Ok(program) = env::current_exe() {
        PROGRAM.get_or_init(|| (program.clone(), modified(&program)));
    }
    HEARS_THE_SYSTEM.store(session::subscribe().is_ok(), Ordering::Relaxed);
    let run = || process::exit(panic::catch_unwind(daemon).unwrap_or(EXIT_PANICKED).into());
    match thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(daemon) => {
            session::deliver_events();
            HEARS_THE_SYSTEM.store(false, Ordering::Relaxed);
            let _ = daemon.join();
        }
        Err(cause) => eprintln!("flauthd: cannot start a thread: {cause}"),
    }
    ExitCode::FAILURE
}

pub(crate) fn program_was_replaced() -> bool {
    PROGRAM.get().is_some_and(|(program, then)| modified(program) != *then)
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|found| found.modified()).ok()
}

/// These systems' allocators hand freed pages back by themselves.
pub(crate) fn release_freed_memory() {}

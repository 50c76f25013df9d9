//! The daemon as a process: its memory, its session and signals.
#![expect(unsafe_code, reason = "page locking")]

use std::{fs::File, io, path::Path};

use rustix::process::{Resource, Rlimit};
use tokio::signal::unix::{SignalKind, signal};

use crate::system::files::private_file;

pub(crate) fn forbid_core_dumps() -> io::Result<()> {
    Ok(rustix::process::setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) })?)
}

/// Keeps the pages under `bytes` out of swap, and says whether the limit allowed that.
pub(crate) fn lock_memory(bytes: &[u8]) -> bool {
    // SAFETY: the range is a live borrow, and locking neither reads nor changes it.
    unsafe { rustix::mm::mlock(bytes.as_ptr().cast_mut().cast(), bytes.len()) }.is_ok()
}

pub(crate) fn unlock_memory(bytes: &[u8]) {
    // SAFETY: as in `lock_memory`.
    let _ = unsafe { rustix::mm::munlock(bytes.as_ptr().cast_mut().cast(), bytes.len()) };
}

/// So that closing the starter's terminal does not end the daemon.
pub(crate) fn leave_session() {
    // It fails only for a process that already leads a group of its own.
    let _ = rustix::process::setsid();
}

/// Closes standard error, which `log` then takes over.
pub(crate) fn redirect_errors(log: &Path) -> io::Result<()> {
    let file = private_file().create(true).truncate(true).open(log);
    Ok(rustix::stdio::dup2_stderr(file.or_else(|_| File::create("/dev/null"))?)?)
}

/// Ends when the system asks the daemon to exit.
pub(crate) fn termination() -> io::Result<impl Future<Output = ()>> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut hang_up = signal(SignalKind::hangup())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
            _ = hang_up.recv() => {}
        }
    })
}

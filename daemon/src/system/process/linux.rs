#![cfg_attr(target_env = "gnu", expect(unsafe_code, reason = "trimming the heap"))]

use std::{io, path::Path, process::ExitCode};

use rustix::process::DumpableBehavior;

use super::unix::{forbid_core_dumps, redirect_errors};
pub(crate) use super::unix::{leave_session, lock_memory, termination, unlock_memory};

/// Runs the daemon, which gives its exit code, on the thread that the system wants it on.
pub(crate) fn host(daemon: impl FnOnce() -> u8) -> ExitCode {
    // Left to itself, glibc raises this limit, and then keeps the room of each vault file read.
    // SAFETY: it sets a number, before there is another thread.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 512 * 1024);
    }
    daemon().into()
}

/// No core dump, and no debugger or `/proc/PID/mem` for other programs of the same user.
pub(crate) fn harden() -> io::Result<()> {
    forbid_core_dumps()?;
    Ok(rustix::process::set_dumpable_behavior(DumpableBehavior::NotDumpable)?)
}

/// Tells systemd, or else the client that reads our standard error, that the socket is up. For
/// a client that means closing standard error, which `log` then takes over.
pub(crate) fn announce_ready(log: Option<&Path>) -> io::Result<()> {
    log.map_or_else(|| sd_notify::notify(&[sd_notify::NotifyState::Ready]), redirect_errors)
}

pub(crate) fn program_was_replaced() -> bool {
    // The kernel appends " (deleted)" to the name of a program that was unlinked.
    std::env::current_exe().is_ok_and(|program| !program.exists())
}

/// Hands freed pages back to the system. glibc would keep those of a large vault for good.
pub(crate) fn release_freed_memory() {
    // SAFETY: it takes no pointer, and touches only blocks that are free.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::malloc_trim(0);
    }
}

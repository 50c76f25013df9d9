#![expect(unsafe_code, reason = "libSystem, Core Foundation and IOKit")]

use std::{io, path::Path, ptr::null_mut};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::unix::{forbid_core_dumps, redirect_errors};
pub(crate) use super::{
    unix::{leave_session, lock_memory, termination, unlock_memory},
    windows_and_macos::{host, program_was_replaced, release_freed_memory},
};

/// The usual limit of 256 would let a crowd of clients keep the vault from being saved.
const DESCRIPTORS: u64 = 1024;

/// No core dump, and no debugger.
pub(crate) fn harden() -> io::Result<()> {
    let files = getrlimit(Resource::Nofile);
    let current = files.current.map(|current| current.max(DESCRIPTORS));
    let _ = setrlimit(Resource::Nofile, Rlimit { current, ..files });
    forbid_core_dumps()?;
    // SAFETY: this request ignores its other arguments.
    match unsafe { libc::ptrace(libc::PT_DENY_ATTACH, 0, null_mut(), 0) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Tells the client that reads our standard error that the socket is up, by closing it. launchd
/// does not ask.
pub(crate) fn announce_ready(log: Option<&Path>) -> io::Result<()> {
    log.map_or(Ok(()), redirect_errors)
}

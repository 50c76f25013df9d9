#![expect(unsafe_code, reason = "the Win32 API")]

use std::{
    fs::File,
    io,
    os::windows::io::{AsRawHandle, IntoRawHandle},
    path::Path,
};

use flauth_system::win32::{Descriptor, User, checked};
use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close};
use windows_sys::Win32::{
    Foundation::CloseHandle,
    System::{
        Console::{STD_ERROR_HANDLE, SetStdHandle},
        Diagnostics::Debug::{SEM_FAILCRITICALERRORS, SEM_NOGPFAULTERRORBOX, SetErrorMode},
        Memory::{VirtualLock, VirtualUnlock},
        Threading::{PROCESS_QUERY_LIMITED_INFORMATION, PROCESS_SYNCHRONIZE, PROCESS_TERMINATE},
    },
};

pub(crate) use super::windows_and_macos::{host, program_was_replaced, release_freed_memory};
use crate::system::files::private_file;

/// No crash report. Other programs of the user can see the daemon and end it, but not read it.
pub(crate) fn harden() -> io::Result<()> {
    // SAFETY: it only sets flags.
    unsafe { SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX) };
    let rights = PROCESS_QUERY_LIMITED_INFORMATION | PROCESS_SYNCHRONIZE | PROCESS_TERMINATE;
    // The entry for OW takes away the owner's usual right to rewrite this list.
    let text = format!("D:P(A;;{rights:#x};;;{})(A;;RC;;;OW)(A;;GA;;;SY)", User::own()?);
    Descriptor::parse(&text)?.restrict_process()
}

/// Keeps the pages under `bytes` out of the page file, and says whether the limit allowed that.
pub(crate) fn lock_memory(bytes: &[u8]) -> bool {
    // SAFETY: the range is a live borrow, and locking neither reads nor changes it.
    unsafe { VirtualLock(bytes.as_ptr().cast(), bytes.len()) != 0 }
}

pub(crate) fn unlock_memory(bytes: &[u8]) {
    // SAFETY: as in `lock_memory`.
    unsafe { VirtualUnlock(bytes.as_ptr().cast(), bytes.len()) };
}

/// The starter has done it, by giving this process no console.
pub(crate) fn leave_session() {}

/// Tells the client that reads our standard error that the pipe is up, by closing it. `log` then
/// takes it over.
pub(crate) fn announce_ready(log: Option<&Path>) -> io::Result<()> {
    let Some(log) = log else { return Ok(()) };
    let file =
        private_file().create(true).truncate(true).open(log).or_else(|_| File::create("NUL"))?;
    let errors = io::stderr().lock();
    let starter = errors.as_raw_handle();
    // SAFETY: std asks for the standard handle at each write, and none is under way while it is
    // locked. The new handle stays open for good.
    unsafe {
        checked(SetStdHandle(STD_ERROR_HANDLE, file.into_raw_handle()))?;
        CloseHandle(starter);
    }
    Ok(())
}

/// Ends when the console asks the daemon to exit.
pub(crate) fn termination() -> io::Result<impl Future<Output = ()>> {
    let (mut interrupt, mut pause, mut close) = (ctrl_c()?, ctrl_break()?, ctrl_close()?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = pause.recv() => {}
            _ = close.recv() => {}
        }
    })
}

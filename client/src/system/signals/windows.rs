//! The console's signals, for a program that has the console to put back.
#![expect(unsafe_code, reason = "the Win32 API")]

use std::{io, mem, sync::Mutex};

use flauth_system::win32::checked;
use windows_sys::{Win32::System::Console::SetConsoleCtrlHandler, core::BOOL};

static TIDY: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);

/// Runs `tidy` before a signal ends the process. What it gives is held until then.
pub(crate) fn before_termination<T>(tidy: impl FnOnce() -> T + Send + 'static) -> io::Result<()> {
    if let Ok(mut slot) = TIDY.lock() {
        *slot = Some(Box::new(|| mem::forget(tidy())));
    }
    // SAFETY: the handler is a plain function, which may run on any thread.
    checked(unsafe { SetConsoleCtrlHandler(Some(on_signal), 1) })
}

/// Windows has no job control, so Ctrl-Z only draws the screen again.
pub(crate) fn suspend() {}

/// Declining the signal passes it to the handler that exits.
extern "system" fn on_signal(_: u32) -> BOOL {
    if let Some(tidy) = TIDY.lock().ok().and_then(|mut slot| slot.take()) {
        tidy();
    }
    0
}

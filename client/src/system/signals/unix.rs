use std::{io, thread};

use signal_hook::{
    consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP},
    iterator::Signals,
    low_level,
};

/// Runs `tidy` before a signal ends the process. What it gives is held until then.
pub(crate) fn before_termination<T>(tidy: impl FnOnce() -> T + Send + 'static) -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    let wait = move || {
        if let Some(signal) = signals.forever().next() {
            let _held = tidy();
            let _ = low_level::emulate_default_handler(signal);
        }
    };
    thread::Builder::new().spawn(wait).map(drop)
}

/// Does what Ctrl-Z does, and returns when the shell resumes the process.
pub(crate) fn suspend() {
    let _ = low_level::raise(SIGTSTP);
}

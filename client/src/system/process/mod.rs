//! Starting one of our programs, to outlive this one.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

use std::{
    env,
    io::{self, BufRead, BufReader},
    path::PathBuf,
    process::Child,
    thread,
};

pub(crate) use os::daemon_needs;
pub use os::spawn_detached;

pub(crate) const WINDOW: &str = "flauth-desktop";

/// One of our programs, beside this one. `PATH` could give one of another release.
pub fn sibling(name: &str) -> io::Result<PathBuf> {
    Ok(env::current_exe()?.with_file_name(format!("{name}{}", env::consts::EXE_SUFFIX)))
}

/// What a child that goes on running has to say of its start.
pub(crate) fn first_line(mut child: Child) -> io::Result<String> {
    let output = child.stdout.take();
    reap(child)?;
    let mut line = String::new();
    if let Some(output) = output {
        BufReader::new(output).read_line(&mut line)?;
    }
    Ok(line.trim_end().to_owned())
}

/// A client that runs for long must not collect zombies.
pub fn reap(mut child: Child) -> io::Result<()> {
    thread::Builder::new().spawn(move || child.wait()).map(drop)
}

//! Starting one of our programs, to outlive this one.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

use std::{env, io, path::PathBuf};

pub(crate) use os::{daemon_needs, spawn_detached};

/// One of our programs, beside this one. `PATH` could give one of another release.
pub(crate) fn sibling(name: &str) -> io::Result<PathBuf> {
    Ok(env::current_exe()?.with_file_name(format!("{name}{}", env::consts::EXE_SUFFIX)))
}

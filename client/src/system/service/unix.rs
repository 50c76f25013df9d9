//! A service whose definitions are files.

use std::{
    fs, io,
    path::Path,
    process::{Command, ExitCode, Stdio},
};

use flauth_common::Paths;

use crate::ServiceFiles;

pub(crate) fn exists(place: &Path) -> bool {
    place.exists()
}

pub(crate) fn write(place: &Path, definition: &str) -> io::Result<()> {
    place.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(place, definition)
}

pub(crate) fn remove(place: &Path) -> io::Result<()> {
    fs::remove_file(place)
}

/// The service manager starts each program itself, so the tray is never asked to.
pub(crate) fn launch_at_login(_start_daemon: fn(&Paths) -> bool) -> Option<ExitCode> {
    None
}

pub(crate) fn template(templates: &ServiceFiles, name: &str) -> &'static str {
    templates.iter().find(|(file, _)| *file == name).map_or("", |(_, text)| text)
}

/// Runs the service manager's tool.
pub(crate) fn manage(command: &mut Command) -> io::Result<()> {
    let output = command.stdin(Stdio::null()).output()?;
    if output.status.success() {
        return Ok(());
    }
    let words = [command.get_program()].into_iter().chain(command.get_args());
    let words: Vec<_> = words.map(|word| word.to_string_lossy()).collect();
    let complaint = String::from_utf8_lossy(&output.stderr).replace('\n', " ");
    Err(io::Error::other(format!("`{}` failed: {}", words.join(" "), complaint.trim())))
}

pub(crate) fn text(path: &Path) -> io::Result<&str> {
    path.to_str().filter(|text| !text.contains(char::is_control)).ok_or_else(|| {
        io::Error::other(format!("a service file cannot hold the path {}", path.display()))
    })
}

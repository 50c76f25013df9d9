//! Starting at login, through the user's `Run` key, which needs no administrator.
//!
//! That key can neither hide a console nor set a variable. So it runs `flauth-tray`, which has no
//! console, as a launcher: `flauth-tray --at-login PROGRAM [FLAUTH_HOME]`.

use std::{
    env, io,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
};

use flauth_common::Paths;
use windows_registry::CURRENT_USER;

use crate::{
    ServiceFiles,
    system::{endpoint, process},
};

const RUN_KEY: &str = r"Software\Microsoft\Windows\CurrentVersion\Run";
const AT_LOGIN: &str = "--at-login";
const DAEMON: &str = "flauthd";
const TRAY: &str = "flauth-tray";
/// Windows ignores a longer command.
const MAX_COMMAND: usize = 259;

pub(crate) const MANAGER: &str = "Windows";

/// The values that set the service up for this vault and these programs: each one's place and text.
pub(crate) fn render(
    _: &ServiceFiles,
    paths: &Paths,
    tray: bool,
) -> io::Result<Vec<(PathBuf, String)>> {
    let launcher = process::sibling(TRAY)?;
    if !launcher.is_file() {
        return Err(io::Error::other(format!(
            "{} is missing. Install Flauth again",
            launcher.display()
        )));
    }
    let value = |program| {
        let command = format!("{} {}", quoted(&launcher)?, arguments(program, paths)?);
        Ok((place(program), within_limit(command)?))
    };
    [DAEMON].into_iter().chain(tray.then_some(TRAY)).map(value).collect()
}

/// Every place where [`render`] may have put a value.
pub(crate) fn places() -> io::Result<Vec<PathBuf>> {
    Ok([DAEMON, TRAY].map(place).into())
}

pub(crate) fn exists(place: &Path) -> bool {
    read(place).is_ok()
}

pub(crate) fn write(place: &Path, command: &str) -> io::Result<()> {
    Ok(CURRENT_USER.create(RUN_KEY)?.set_string(value_name(place), command)?)
}

pub(crate) fn remove(place: &Path) -> io::Result<()> {
    Ok(CURRENT_USER.create(RUN_KEY)?.remove_value(value_name(place))?)
}

pub(crate) fn is_installed_for(paths: &Paths) -> bool {
    let installed = read(&place(DAEMON)).unwrap_or_default().to_lowercase();
    arguments(DAEMON, paths).is_ok_and(|wanted| installed.ends_with(&wanted.to_lowercase()))
}

/// Every desktop login reads the key.
pub(crate) fn manager_is_running() -> bool {
    true
}

pub(crate) fn is_active() -> bool {
    Paths::from_env().is_ok_and(|paths| matches!(endpoint::connect(&paths.endpoint), Ok(Some(_))))
}

pub(crate) fn enable() -> io::Result<()> {
    Ok(())
}

pub(crate) use enable as disable;

/// Nothing supervises the daemon, so after login the client starts it.
pub(crate) fn start(_: &Paths) -> bool {
    false
}

/// The first thing that `flauth-tray` does. `None` unless the `Run` key started it.
pub(crate) fn launch_at_login(start_daemon: fn(&Paths) -> bool) -> Option<ExitCode> {
    let mut arguments = env::args_os().skip(1);
    if arguments.next().is_none_or(|flag| flag != AT_LOGIN) {
        return None;
    }
    let (program, home) = (arguments.next()?, arguments.next());
    let launched = if program == DAEMON {
        let paths = home.map_or_else(Paths::from_env, |home| Paths::in_folder(home.as_ref()));
        paths.is_ok_and(|paths| start_daemon(&paths))
    } else {
        let home = home.map(|home| ("FLAUTH_HOME", home));
        env::current_exe()
            .and_then(|tray| process::spawn_detached(Command::new(tray).envs(home)))
            .is_ok()
    };
    Some(if launched { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn arguments(program: &str, paths: &Paths) -> io::Result<String> {
    Ok(match paths.from_flauth_home {
        true => format!("{AT_LOGIN} {program} {}", quoted(&paths.data)?),
        false => format!("{AT_LOGIN} {program}"),
    })
}

pub(crate) fn within_limit(command: String) -> io::Result<String> {
    if command.encode_utf16().count() > MAX_COMMAND {
        return Err(io::Error::other(
            "its command is too long for Windows. Use shorter folders for Flauth and FLAUTH_HOME",
        ));
    }
    Ok(command)
}

/// A path holds no quote, but a drive's last backslash would escape the closing one.
pub(crate) fn quoted(path: &Path) -> io::Result<String> {
    let text = path
        .to_str()
        .ok_or_else(|| io::Error::other(format!("{} is not Unicode", path.display())))?;
    Ok(format!("\"{text}{}\"", if text.ends_with('\\') { "\\" } else { "" }))
}

pub(crate) fn place(program: &str) -> PathBuf {
    ["HKCU", RUN_KEY, program].iter().collect()
}

fn value_name(place: &Path) -> &str {
    place.file_name().and_then(|name| name.to_str()).unwrap_or(DAEMON)
}

fn read(place: &Path) -> io::Result<String> {
    Ok(CURRENT_USER.open(RUN_KEY)?.get_string(value_name(place))?)
}

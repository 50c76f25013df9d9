//! The systemd user units, and the tray's autostart entry.

use std::{env, fs, io, path::PathBuf, process::Command};

use flauth_common::Paths;

pub(crate) use super::unix::{exists, launch_at_login, remove, write};
use super::unix::{manage, template, text};
use crate::{
    ServiceFiles,
    system::{desktop, endpoint, process::sibling},
};

const SERVICE: &str = "flauthd.service";
const SOCKET: &str = "flauthd.socket";
const AUTOSTART: &str = "flauth-tray.desktop";

pub(crate) const MANAGER: &str = "systemd";

/// The files that set the service up for this vault and these programs: each one's place and text.
pub(crate) fn render(
    templates: &ServiceFiles,
    paths: &Paths,
    tray: bool,
) -> io::Result<Vec<(PathBuf, String)>> {
    let fill = |name: &str, key: &str, lines: String| {
        let filled = template(templates, name)
            .lines()
            .map(|line| if line.starts_with(key) { &lines } else { line });
        Ok((place(name)?, filled.flat_map(|line| [line, "\n"]).collect()))
    };
    let daemon = unit_quoted(text(&sibling("flauthd")?)?);
    let mut start = format!("ExecStart={daemon}");
    let mut exec = desktop_quoted(text(&sibling("flauth-tray")?)?);
    // The service manager's environment is not this shell's, and must lead to the same vault.
    for (variable, value) in vault_variables(paths) {
        match value {
            Some(value) => {
                let setting = format!("{variable}={}", text(&value)?);
                start += &format!("\nEnvironment={}", unit_quoted(&setting));
                exec = format!("env {} {exec}", desktop_quoted(&setting));
            }
            None => start += &format!("\nUnsetEnvironment={variable}"),
        }
    }
    let autostart = tray.then(|| fill(AUTOSTART, "Exec=", format!("Exec={exec}")));
    [fill(SERVICE, "ExecStart=", start), fill(SOCKET, "ListenStream=", listen_line(paths)?)]
        .into_iter()
        .chain(autostart)
        .collect()
}

/// Every place where [`render`] may have put a file.
pub(crate) fn places() -> io::Result<Vec<PathBuf>> {
    [SERVICE, SOCKET, AUTOSTART].into_iter().map(place).collect()
}

pub(crate) fn is_installed_for(paths: &Paths) -> bool {
    let unit = place(SOCKET).and_then(fs::read_to_string).unwrap_or_default();
    listen_line(paths).is_ok_and(|wanted| unit.lines().any(|line| line == wanted))
}

pub(crate) fn manager_is_running() -> bool {
    systemctl(&["show-environment"]).is_ok()
}

pub(crate) fn is_active() -> bool {
    systemctl(&["is-active", SOCKET]).is_ok()
}

pub(crate) fn enable() -> io::Result<()> {
    systemctl(&["daemon-reload"])?;
    systemctl(&["enable", SOCKET])?;
    // A restart, as the socket may be up already at another path.
    systemctl(&["restart", SOCKET])?;
    systemctl(&["start", SERVICE])
}

pub(crate) fn disable() -> io::Result<()> {
    systemctl(&["disable", "--now", SOCKET, SERVICE])
}

/// Starts the installed service if it is this vault's, and says whether that worked.
pub(crate) fn start(paths: &Paths) -> bool {
    let start = || systemctl(&["start", SERVICE]).is_ok();
    let is_reachable = || matches!(endpoint::connect(&paths.endpoint), Ok(Some(_)));
    // systemd goes on handing out a socket whose file has been removed, until it opens it anew.
    is_installed_for(paths)
        && start()
        && (is_reachable() || systemctl(&["restart", SOCKET]).is_ok() && start())
}

fn systemctl(arguments: &[&str]) -> io::Result<()> {
    let mut command = Command::new("systemctl");
    if env::var_os("XDG_RUNTIME_DIR").is_none() {
        // Under cron, for one.
        command
            .env("XDG_RUNTIME_DIR", format!("/run/user/{}", rustix::process::geteuid().as_raw()));
    }
    manage(command.arg("--user").args(arguments))
}

fn vault_variables(paths: &Paths) -> Vec<(&'static str, Option<PathBuf>)> {
    if paths.from_flauth_home {
        return vec![("FLAUTH_HOME", Some(paths.data.clone()))];
    }
    ["FLAUTH_HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"]
        .map(|name| (name, desktop::absolute_variable(name)))
        .into()
}

fn place(name: &str) -> io::Result<PathBuf> {
    let config = desktop::xdg_folder("XDG_CONFIG_HOME", ".config");
    let folder = if name == AUTOSTART { "autostart" } else { "systemd/user" };
    Ok(config.ok_or_else(|| io::Error::other("HOME is not set"))?.join(folder).join(name))
}

fn listen_line(paths: &Paths) -> io::Result<String> {
    Ok(format!("ListenStream={}", text(&paths.endpoint)?.replace('%', "%%")))
}

fn unit_quoted(word: &str) -> String {
    format!("\"{}\"", word.replace('\\', r"\\").replace('"', "\\\"").replace('%', "%%"))
}

/// A desktop entry's `Exec` is unescaped twice: as a string, and then as a command line.
pub(crate) fn desktop_quoted(word: &str) -> String {
    let escaped = ['\\', '"', '`', '$']
        .iter()
        .fold(word.to_owned(), |word, special| word.replace(*special, &format!("\\{special}")));
    format!("\"{}\"", escaped.replace('\\', r"\\").replace('%', "%%"))
}

//! Having the daemon and the tray start at login.

use std::{
    io,
    path::{Path, PathBuf},
};

use flauth_common::Paths;

use super::Failure;
use crate::{
    ServiceFiles,
    connection::{start_daemon, stop_daemon},
    system::service::{self, MANAGER},
};

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    NotInstalled,
    NoManager,
    Stopped,
    Running,
}

impl Standing {
    pub(crate) fn of(paths: &Paths) -> Self {
        if !service::is_installed_for(paths) {
            Self::NotInstalled
        } else if !service::manager_is_running() {
            Self::NoManager
        } else if service::is_active() {
            Self::Running
        } else {
            Self::Stopped
        }
    }

    pub(crate) fn describe(self) -> String {
        match self {
            Self::NotInstalled => {
                "not installed for this vault; the daemon starts on demand".to_owned()
            }
            Self::NoManager => format!(
                "installed, but {MANAGER} does not run for this login; the daemon starts on demand"
            ),
            Self::Stopped => {
                "installed but stopped. `flauthctl service install` starts it".to_owned()
            }
            Self::Running => "installed and running".to_owned(),
        }
    }
}

/// It reports each file that it has written.
pub(crate) fn install(
    templates: &ServiceFiles,
    paths: &Paths,
    tray: bool,
    wrote: impl Fn(&Path),
) -> Result<(), Failure> {
    paths.create_private_folders()?;
    for (path, content) in
        service::render(templates, paths, tray).map_err(Failure::cannot("install the service"))?
    {
        service::write(&path, &content)
            .map_err(Failure::cannot(format_args!("write {}", path.display())))?;
        wrote(&path);
    }
    if service::manager_is_running() {
        // A daemon that was started on demand holds the vault.
        stop_daemon()?;
        service::enable().map_err(Failure::cannot("start the service"))?;
        if !service::SUPERVISES {
            start_daemon(paths)?;
        }
    }
    Ok(())
}

/// Whether it was installed. It reports each file that it has removed.
pub(crate) fn uninstall(paths: &Paths, removed: impl Fn(&Path)) -> Result<bool, Failure> {
    let mut places = service::places().map_err(Failure::cannot("find the service"))?;
    places.retain(|path| service::exists(path));
    if places.is_empty() {
        return Ok(false);
    }
    if !service::is_installed_for(paths) {
        return Err(Failure::other(
            "the installed service is for another vault. Set FLAUTH_HOME as it was at the install",
        ));
    }
    if service::manager_is_running() {
        service::disable().map_err(Failure::cannot("stop the service"))?;
        if !service::SUPERVISES {
            stop_daemon()?;
        }
    }
    for path in places {
        service::remove(&path)
            .map_err(Failure::cannot(format_args!("remove {}", path.display())))?;
        removed(&path);
    }
    Ok(true)
}

pub fn starts_tray(paths: &Paths) -> bool {
    service::is_installed_for(paths) && tray_place().is_ok_and(|place| service::exists(&place))
}

/// Has the tray start at login, or no longer. Only a service that is not installed yet restarts
/// the daemon, and so locks the vault.
pub fn set_tray(templates: &ServiceFiles, paths: &Paths, is_wanted: bool) -> Result<(), Failure> {
    if is_wanted && !service::is_installed_for(paths) {
        return install(templates, paths, true, |_| ());
    }
    let change = || match service::render(templates, paths, true)?.pop() {
        Some((place, content)) if is_wanted => service::write(&place, &content),
        Some((place, _)) if service::exists(&place) => service::remove(&place),
        _ => Ok(()),
    };
    change().map_err(Failure::cannot("change what starts at login"))
}

fn tray_place() -> io::Result<PathBuf> {
    service::places()?.pop().ok_or_else(|| io::ErrorKind::NotFound.into())
}

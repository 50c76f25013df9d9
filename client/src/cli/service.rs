//! `service`.

use std::{io, path::Path};

use flauth_proto::Paths;

use super::{Failure, output, state::stop_daemon};
use crate::{
    ServiceFiles,
    platform::service::{self, MANAGER},
    text,
};

#[derive(Clone, Copy, clap::Subcommand)]
pub(crate) enum Command {
    /// Install and start the service for this vault
    Install {
        /// Also start the tray menu at login
        #[arg(long)]
        tray: bool,
    },
    /// Stop the service and remove its files; the vault stays
    Uninstall,
    /// Say whether the service is installed and running
    Status,
}

impl Command {
    pub(crate) fn run(self, templates: &ServiceFiles) -> Result<(), Failure> {
        let paths = Paths::from_env()?;
        match self {
            Self::Install { tray } => install(templates, &paths, tray),
            Self::Uninstall => uninstall(&paths),
            Self::Status => output::print(text::sentence(&Standing::of(&paths).describe())),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    NotInstalled,
    NoManager,
    Stopped,
    Running,
}

impl Standing {
    pub(super) fn of(paths: &Paths) -> Self {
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

    pub(super) fn describe(self) -> String {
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

fn install(templates: &ServiceFiles, paths: &Paths, tray: bool) -> Result<(), Failure> {
    paths.create_private_folders()?;
    for (path, content) in
        service::render(templates, paths, tray).map_err(Failure::cannot("install the service"))?
    {
        service::write(&path, &content)
            .map_err(Failure::cannot(format_args!("write {}", path.display())))?;
        report("Wrote", &path);
    }
    if service::manager_is_running() {
        // A daemon that was started on demand holds the vault.
        stop_daemon()?;
        service::enable().map_err(Failure::cannot("start the service"))?;
    }
    output::say(format_args!("The service is {}.", Standing::of(paths).describe()));
    Ok(())
}

fn uninstall(paths: &Paths) -> Result<(), Failure> {
    let mut places = service::places().map_err(Failure::cannot("find the service"))?;
    places.retain(|path| service::exists(path));
    if places.is_empty() {
        output::say("The service is not installed.");
        return Ok(());
    }
    if !service::is_installed_for(paths) {
        return Err(Failure::other(
            "the installed service is for another vault. Set FLAUTH_HOME as it was at the install",
        ));
    }
    if service::manager_is_running() {
        service::disable().map_err(Failure::cannot("stop the service"))?;
    }
    places.iter().try_for_each(|path| {
        service::remove(path).map(|()| report("Removed", path)).map_err(|error: io::Error| {
            Failure::cannot(format_args!("remove {}", path.display()))(error)
        })
    })
}

fn report(verb: &str, path: &Path) {
    output::say(format_args!("{verb} {}", text::path(path)));
}

//! `service`.

use flauth_common::Paths;

use super::{Failure, output};
use crate::{
    ServiceFiles,
    tasks::service::{self, Standing},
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
            Self::Install { tray } => {
                service::install(templates, &paths, tray, output::say_file("Wrote"))?;
                output::say(format_args!("The service is {}.", Standing::of(&paths).describe()));
            }
            Self::Uninstall => {
                if !service::uninstall(&paths, output::say_file("Removed"))? {
                    output::say("The service is not installed.");
                }
            }
            Self::Status => output::print(text::sentence(&Standing::of(&paths).describe()))?,
        }
        Ok(())
    }
}

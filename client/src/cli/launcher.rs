//! `launcher`.

use std::path::PathBuf;

use super::{Failure, output};
use crate::{ServiceFiles, system::launcher};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Add Flauth to the desktop's list of applications
    Install(Place),
    /// Take it off that list
    Uninstall(Place),
}

#[derive(clap::Args)]
pub(crate) struct Place {
    /// A `share` folder to use in place of ~/.local/share
    folder: Option<PathBuf>,
}

impl Command {
    pub(crate) fn run(self, templates: &ServiceFiles) -> Result<(), Failure> {
        let (verb, files) = match self {
            Self::Install(Place { folder }) => ("Wrote", launcher::install(templates, folder)),
            Self::Uninstall(Place { folder }) => ("Removed", launcher::uninstall(folder)),
        };
        let files = files.map_err(Failure::cannot("change the list of applications"))?;
        files.iter().map(PathBuf::as_path).for_each(output::say_file(verb));
        Ok(())
    }
}

//! Moving accounts in and out.

mod export;
mod import;
mod qr;
mod report;
pub(super) mod restore;

use std::path::Path;

use crate::{
    cli::{Failure, Input, prompt::Prompt},
    tasks::export::Destination,
    text,
};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Import(import::Import),
    Export(export::Export),
    Qr(qr::Qr),
    Uri(qr::Uri),
}

impl Command {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        match self {
            Self::Import(command) => command.run(input),
            Self::Export(command) => command.run(input),
            Self::Qr(command) => command.run(input),
            Self::Uri(command) => command.run(),
        }
    }
}

/// A file to write. One that exists is replaced only with `force`, or a yes on the terminal.
pub(super) fn claim(path: &Path, force: bool) -> Result<Destination, Failure> {
    let exists = path.symlink_metadata().is_ok_and(|found| found.is_file());
    match Prompt::open().filter(|_| exists && !force) {
        None => Destination::claim(path, force),
        Some(prompt) if prompt.confirm(&format!("{} exists. Replace it?", text::path(path)))? => {
            Destination::claim(path, true)
        }
        Some(_) => Err(Failure::cancelled()),
    }
}

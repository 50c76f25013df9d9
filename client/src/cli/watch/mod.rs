//! `flauthctl watch`.

use crate::cli::{Failure, Input};

#[derive(clap::Subcommand)]
pub(crate) enum Command {}

impl Command {
    pub(crate) fn run(self, _input: Input) -> Result<(), Failure> {
        match self {}
    }
}

/// What a bare `flauthctl` does on a terminal.
pub(crate) fn open(_input: Input) -> Result<(), Failure> {
    Err(Failure::usage("give a command. See `flauthctl --help`"))
}

//! `flauthctl watch`.

use std::time::Duration;

use crate::{
    cli::{Failure, Input},
    clipboard::keeper,
};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    #[command(name = keeper::SUBCOMMAND, hide = true)]
    KeepClipboard {
        #[arg(value_parser = humantime::parse_duration)]
        clear_after: Duration,
    },
}

impl Command {
    pub(crate) fn run(self, _input: Input) -> Result<(), Failure> {
        match self {
            Self::KeepClipboard { clear_after } => keeper::run(clear_after),
        }
        Ok(())
    }
}

/// What a bare `flauthctl` does on a terminal.
pub(crate) fn open(_input: Input) -> Result<(), Failure> {
    Err(Failure::usage("give a command. See `flauthctl --help`"))
}

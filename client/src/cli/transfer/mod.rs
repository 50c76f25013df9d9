//! Moving accounts in and out.

use crate::cli::{Failure, Input};

#[derive(clap::Subcommand)]
pub(crate) enum Command {}

impl Command {
    pub(crate) fn run(self, _input: Input) -> Result<(), Failure> {
        match self {}
    }
}

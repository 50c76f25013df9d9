//! Moving accounts in and out.

mod destination;
mod export;
mod import;
mod progress;
mod qr;
mod report;
mod source;

use std::env::{self, VarError};

use flauth_otp::SecretText;

pub(crate) use self::{report::describe_gap, source::Source};
use crate::cli::{Failure, Input};

pub(crate) const FILE_VARIABLE: &str = "FLAUTH_BACKUP_FILE";
pub(crate) const PASSWORD_VARIABLE: &str = "FLAUTH_BACKUP_PASSWORD";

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

/// The backup password in the environment, exactly as it is there.
pub(crate) fn given_password() -> Result<Option<SecretText>, Failure> {
    match env::var(PASSWORD_VARIABLE) {
        Ok(password) => Ok((!password.is_empty()).then(|| password.into())),
        Err(VarError::NotPresent) => Ok(None),
        Err(VarError::NotUnicode(_)) => {
            Err(Failure::usage(format!("{PASSWORD_VARIABLE} is not UTF-8")))
        }
    }
}

//! `export`.

use std::path::PathBuf;

use flauth_otp::{
    SecretText,
    backup::{self, DEFAULT_ITERATIONS, MAX_ITERATIONS},
};

use super::claim;
use crate::{
    cli::{Failure, Input, Session, output, prompt::Prompt},
    console::{
        files::{PASSWORD_VARIABLE, given_password},
        progress,
    },
    tasks::export::{Format, check_length},
    text,
};

const HELP: &str = "\
It asks for the PIN again. The backup's password is typed twice, or taken from \
FLAUTH_BACKUP_PASSWORD.

Examples:
  flauthctl export backup.flauth
  flauthctl export backup.json --format aegis
  flauthctl export - --plain | gpg --encrypt --recipient ana > accounts.gpg";

/// Write an encrypted backup of all accounts
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Export {
    /// The file to write, `-` for standard output
    file: PathBuf,
    /// The kind of backup
    #[arg(long, value_enum, default_value = "flauth")]
    format: Format,
    /// Do not encrypt it
    #[arg(long)]
    plain: bool,
    /// PBKDF2 rounds for a Flauth backup [default: 10000]
    #[arg(long, value_name = "ROUNDS", conflicts_with = "plain")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_ITERATIONS)))]
    iterations: Option<u32>,
    /// Replace the file if it exists
    #[arg(long, visible_alias = "yes")]
    force: bool,
}

impl Export {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        if self.format == Format::Aegis && self.iterations.is_some() {
            return Err(Failure::usage("--iterations is for Flauth backups. Leave it out"));
        }
        let is_file = self.file.as_os_str() != "-";
        let destination = is_file.then(|| claim(&self.file, self.force)).transpose()?;
        if self.plain {
            output::say(
                "Warning: this backup is not encrypted. Whoever reads it can make your codes.",
            );
        }
        let given = if self.plain { None } else { given_password()? };
        given.iter().try_for_each(check_length).map_err(|reason| {
            Failure::usage(format!("{PASSWORD_VARIABLE} is too short. {reason}"))
        })?;

        let accounts =
            Session::open(input)?.with_proof(|daemon, proof| daemon.export(proof, None))?;
        if accounts.is_empty() {
            return Err(Failure::other("the vault has no accounts, so nothing was written"));
        }
        let password = if self.plain { None } else { Some(self.password(given)?) };
        let password = password.as_ref();

        let file = progress::during("Encrypting", || {
            self.format.render(&accounts, password, self.iterations)
        });
        let file = file.map_err(Failure::other)?;
        let verify = |written: &[u8]| {
            progress::during("Reading it back", || backup::verify(written, password, &accounts))
                .map_err(|error| Failure::other(format!("{error}. Nothing was written")))
        };
        let count = text::counted(accounts.len(), "account");
        if let Some(destination) = destination {
            destination.write(file.expose().as_bytes(), verify)?;
            output::say(format_args!("Wrote {count} to {destination}{}.", text::READ_BACK));
        } else {
            verify(file.expose().as_bytes())?;
            output::print(file.expose().trim_end())?;
        }
        self.format.losses(&accounts).into_iter().for_each(output::say);
        Ok(())
    }

    fn password(&self, given: Option<SecretText>) -> Result<SecretText, Failure> {
        if let Some(password) = given {
            self.warn_if_weak(&password);
            return Ok(password);
        }
        let prompt = Prompt::open().ok_or_else(|| {
            Failure::usage(format!(
                "the backup needs a password. Use a terminal, or set {PASSWORD_VARIABLE}"
            ))
        })?;
        let password = prompt.new_secret("password for the backup", |password| {
            check_length(password).map_err(|reason| format!("{reason}."))
        })?;
        self.warn_if_weak(&password);
        Ok(password)
    }

    fn warn_if_weak(&self, password: &SecretText) {
        if backup::is_weak_password(password) {
            let aside = match self.format {
                Format::Flauth => ", which this format makes cheap",
                Format::Aegis => "",
            };
            output::say(format_args!(
                "Warning: that password is weak. Whoever gets the file can go on guessing{aside}. \
                 Four or five random words are far safer."
            ));
        }
        if self.iterations.is_some_and(|rounds| rounds < DEFAULT_ITERATIONS) {
            output::say(format_args!(
                "Warning: fewer than {DEFAULT_ITERATIONS} rounds make guessing cheaper still."
            ));
        }
    }
}

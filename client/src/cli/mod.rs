//! `flauthctl`.

mod add;
mod codes;
mod failure;
mod keys;
mod list;
mod manage;
pub(crate) mod output;
mod params;
pub(crate) mod prompt;
mod service;
mod session;
mod state;
mod sync;
pub(crate) mod transfer;
mod watch;

use std::{
    io::{self, IsTerminal},
    process::ExitCode,
};

use clap::{CommandFactory, Parser};
use flauth_proto::Error;

pub(crate) use self::{
    failure::{Exit, Failure},
    session::{Input, Session},
};
use crate::{ServiceFiles, browser, pinentry, text};

const EXAMPLES: &str = "\
Examples:
  flauthctl init                 Create the vault
  flauthctl add                  Add an account from its otpauth:// URI or secret
  flauthctl get github           Print a code
  flauthctl get github work -c   Copy the code of the account that matches both words
  flauthctl import backup.json   Bring accounts in from another app
  flauthctl                      Open the live list

Exit codes:
  0 done    3 locked, or no vault    6 no account matches   9 not allowed
  1 failed  4 wrong PIN or password  7 several match
  2 usage   5 locked out             8 daemon unreachable";

/// Two-factor codes from an encrypted vault that locks when you turn away
#[derive(Parser)]
#[command(name = "flauthctl", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    input: Input,
}

#[derive(clap::Subcommand)]
enum Command {
    #[command(flatten)]
    Codes(codes::Command),
    #[command(flatten)]
    Watch(watch::Command),
    List(list::List),
    Add(add::Add),
    #[command(flatten)]
    Manage(manage::Command),
    #[command(flatten)]
    Transfer(transfer::Command),
    #[command(flatten)]
    State(state::Command),
    #[command(flatten)]
    Keys(keys::Command),
    #[command(flatten)]
    Sync(sync::Command),
    #[command(flatten)]
    Browser(browser::command::Command),
    /// Run the daemon as a service of your login
    #[command(subcommand)]
    Service(service::Command),
}

/// Runs `flauthctl` with the process's arguments and environment.
pub fn flauthctl(service_files: &ServiceFiles) -> ExitCode {
    let Arguments { command, input } = Arguments::parse();
    let result = match command {
        Some(Command::Codes(command)) => command.run(input),
        Some(Command::Watch(command)) => command.run(input),
        Some(Command::List(command)) => command.run(input),
        Some(Command::Add(command)) => command.run(input),
        Some(Command::Manage(command)) => command.run(input),
        Some(Command::Transfer(command)) => command.run(input),
        Some(Command::State(command)) => command.run(input),
        Some(Command::Keys(command)) => command.run(input),
        Some(Command::Sync(command)) => command.run(input),
        Some(Command::Browser(command)) => command.run(input),
        Some(Command::Service(command)) => command.run(service_files),
        None if io::stdin().is_terminal() && io::stdout().is_terminal() => watch::open(input),
        None => {
            output::say(Arguments::command().render_help());
            return ExitCode::from(Exit::Usage as u8);
        }
    };
    if let Err(failure) = &result
        && input.uses_dialog()
        && let Some(Error::WrongPin { .. } | Error::LockedOut { .. } | Error::Keyring(_)) =
            failure.daemon_error()
    {
        // A hotkey has no standard error that anyone sees.
        pinentry::tell(&text::sentence(failure));
    }
    result.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

//! `flauthctl`.

mod add;
mod backup;
mod browser;
mod codes;
mod completion;
mod config;
mod doctor;
mod failure;
mod input;
mod keys;
#[cfg(target_os = "linux")]
mod launcher;
mod list;
mod log;
mod manage;
mod params;
mod service;
mod session;
mod shortcut;
mod state;
mod sync;
mod token;
mod transfer;
mod watch;

use std::{
    env,
    io::{self, IsTerminal},
    path::PathBuf,
    process::ExitCode,
    time::Duration,
};

use clap::{
    CommandFactory, Parser,
    error::{ContextKind, ContextValue},
};
use flauth_common::{Error, Role};

use self::{input::Input, session::Session};
use crate::{
    ServiceFiles,
    console::{output, prompt},
    system::{clipboard::keeper, dialog, terminal},
    tasks::{Exit, Failure},
    text,
};

const EXAMPLES: &str = "\
Examples:
  flauthctl init                 Create the vault
  flauthctl add                  Add an account from its URI or secret
  flauthctl get github           Print a code
  flauthctl get github work -c   Copy the code of the one that matches both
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
    /// Use the access token in this file, in place of FLAUTH_TOKEN
    #[arg(long, global = true, value_name = "FILE")]
    token_file: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Command {
    Get(codes::Get),
    Watch(watch::Watch),
    List(list::List),
    Add(add::Add),
    #[command(flatten)]
    Manage(manage::Command),
    #[command(flatten)]
    Transfer(transfer::Command),
    /// Keep backups that make themselves, and open with the recovery key
    #[command(subcommand, after_help = backup::EXAMPLES)]
    Backup(backup::Command),
    #[command(flatten)]
    State(state::Command),
    #[command(flatten)]
    Keys(keys::Command),
    #[command(flatten)]
    Sync(sync::Command),
    /// Set up the extension that fills codes in your browser
    #[command(subcommand)]
    Browser(browser::Command),
    /// Open the picker from any program, on a global shortcut
    #[command(subcommand)]
    Shortcut(shortcut::Command),
    Config(config::Config),
    /// Give scripts codes without the PIN
    #[command(subcommand)]
    Token(token::Command),
    Log(log::ShowLog),
    /// Run the daemon as a service of your login
    #[command(subcommand)]
    Service(service::Command),
    /// Show Flauth in the desktop's list of applications
    #[cfg(target_os = "linux")]
    #[command(subcommand)]
    Launcher(launcher::Command),
    Doctor(doctor::Doctor),
    #[command(flatten)]
    Completion(completion::Command),
    #[command(name = keeper::SUBCOMMAND, hide = true)]
    KeepClipboard {
        #[arg(value_parser = humantime::parse_duration)]
        clear_after: Duration,
    },
}

/// Runs `flauthctl` with the process's arguments and environment.
pub fn flauthctl(service_files: &ServiceFiles) -> ExitCode {
    terminal::enable_escape_sequences();
    let arguments = parse();
    let uses_dialog = arguments.input.uses_dialog();
    let Err(failure) = run(arguments, service_files) else { return ExitCode::SUCCESS };
    if uses_dialog
        && let Some(
            Error::WrongPin { .. } | Error::LockedOut { .. } | Error::Keyring(_) | Error::Tpm(_),
        ) = failure.daemon_error()
    {
        // A hotkey has no standard error that anyone sees.
        dialog::tell(&text::sentence(&failure), || false);
    }
    failure::report(failure).into()
}

fn parse() -> Arguments {
    Arguments::try_parse().unwrap_or_else(|mut error| {
        // `flauthctl github` is a newcomer's likeliest slip.
        if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
            && env::args_os().nth(1).is_some_and(|first| first == **word)
        {
            let tip = "for a code, run `flauthctl get QUERY`".into();
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip]));
        }
        error.exit()
    })
}

fn run(arguments: Arguments, service_files: &ServiceFiles) -> Result<(), Failure> {
    let Arguments { command, input, token_file } = arguments;
    let Some(command) = command else {
        if token::role(token_file.as_deref())? != Role::Owner {
            return Err(Error::NotAllowed.into());
        } else if io::stdin().is_terminal() && io::stdout().is_terminal() {
            return watch::Watch::default().run(input);
        }
        output::say(Arguments::command().render_help());
        return Err(Failure::usage("give one of these commands"));
    };
    let role = || token::role(token_file.as_deref());
    match command {
        Command::Get(command) => command.run(&mut Session::open_as(role()?, input)?),
        Command::List(command) => command.run(&mut Session::open_as(role()?, input)?),
        Command::Token(token::Command::Refresh(command)) => command.run(token_file.as_deref()),
        Command::Completion(command) => command.run(&Arguments::command()),
        Command::KeepClipboard { clear_after } => {
            keeper::run(clear_after);
            Ok(())
        }
        // The commands below act as the owner, which a script that holds a token did not ask for.
        _ if role()? != Role::Owner => Err(Error::NotAllowed.into()),
        Command::Watch(command) => command.run(input),
        Command::Add(command) => command.run(input),
        Command::Manage(command) => command.run(input),
        Command::Transfer(command) => command.run(input),
        Command::Backup(command) => command.run(input),
        Command::State(command) => command.run(input),
        Command::Keys(command) => command.run(input),
        Command::Sync(command) => command.run(input),
        Command::Browser(command) => command.run(),
        Command::Shortcut(command) => command.run(),
        Command::Config(command) => command.run(),
        Command::Token(command) => command.run(input),
        Command::Log(command) => command.run(input),
        Command::Service(command) => command.run(service_files),
        #[cfg(target_os = "linux")]
        Command::Launcher(command) => command.run(service_files),
        Command::Doctor(command) => command.run(),
    }
}

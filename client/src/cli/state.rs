//! `status`, `unlock`, `lock`, `stop` and `restore-vault`.

use flauth_common::{AfterLastTry, Generation, Methods, Paths, Role, State, Status};
use serde_json::json;

use super::{Failure, Input, Session, output};
use crate::{
    connection::{Connection, stop_daemon},
    tasks::{key_reminder, tpm},
    text,
};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Say whether the vault is locked, without keeping it open
    Status {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Unlock the vault
    #[command(
        after_help = "Examples:\n  flauthctl unlock\n  pass show flauth | flauthctl unlock --stdin"
    )]
    Unlock {
        /// Use the recovery key, which also works during a lockout
        #[arg(long)]
        recovery: bool,
    },
    /// Lock the vault now
    Lock,
    /// Lock the vault and end the daemon
    Stop,
    /// Replace a damaged vault file with the newest good generation
    RestoreVault,
}

impl Command {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        match self {
            Self::Status { json } => {
                let mut session = Session::open(input)?;
                let mut status = session.status()?;
                // The chip may have been cleared since it was last asked. Status bars poll the JSON.
                if !json && status.methods.pin && tpm::is_on(session.daemon()).unwrap_or(false) {
                    tpm::status(session.daemon())?;
                    status = session.status()?;
                }
                key_reminder::add_to(&mut status, &Paths::from_env()?);
                print_status(&status, json)
            }
            Self::Unlock { recovery } => unlock(input, recovery),
            Self::Lock => match Connection::open_if_running(Role::Owner)? {
                Some(mut connection) => Ok(connection.lock()?),
                None => Ok(()),
            },
            Self::Stop => Ok(stop_daemon()?),
            Self::RestoreVault => restore_vault(input),
        }
    }
}

fn unlock(input: Input, recovery: bool) -> Result<(), Failure> {
    let mut session = Session::open(input)?;
    if recovery {
        session.unlock_by_recovery_key()?;
        output::say("Unlocked. To set a new PIN or passphrase, run `flauthctl passwd --recovery`.");
    } else if input.is_piped() {
        // A PIN that was given is checked even if the vault is open.
        session.unlock()?;
    } else {
        session.open_and_hold()?;
        output::say("Unlocked.");
    }
    Ok(())
}

fn restore_vault(input: Input) -> Result<(), Failure> {
    let Generation { number, saved_at } = Session::open(input)?.daemon().restore_vault()?;
    output::say(format_args!(
        "Restored generation {number}, saved {}. Any damaged file is kept beside it.\n\
         If you changed an account or took a HOTP code after that time, check that account.",
        output::date_to_say(saved_at)
    ));
    Ok(())
}

fn print_status(status: &Status, json: bool) -> Result<(), Failure> {
    let locks_in = status.locks_in.map(text::whole_seconds);
    let retry_in = status.retry_in.map(text::whole_seconds);
    let methods = method_names(status.methods);
    if json {
        return output::print_json(&json!({
            "state": status.state,
            "pid": status.pid,
            "attempts_left": (status.state != State::Uninitialized).then_some(status.attempts_left),
            "after_last_try": status.after_last_try.map(|end| match end {
                AfterLastTry::Wait(_) => "wait",
                AfterLastTry::PinEnds => "pin_ends",
                AfterLastTry::PinHasEnded => "pin_has_ended",
                AfterLastTry::Unknown => "unknown",
            }),
            "locks_in": locks_in,
            "retry_in": retry_in,
            "methods": methods,
            "warnings": status.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        }));
    }
    output::print(match (status.state, locks_in) {
        (State::Uninitialized, _) => "No vault yet. Create one with `flauthctl init`.".to_owned(),
        (State::Unlocked, Some(seconds)) => format!("Unlocked; locks in {seconds} s."),
        (State::Unlocked, None) => "Unlocked; a view is holding it open.".to_owned(),
        (State::LockedOut, _) => format!("Locked out; try again in {} s.", retry_in.unwrap_or(0)),
        (State::Locked, _) if methods.is_empty() => "Locked.".to_owned(),
        (State::Locked, _) if status.methods.no_pin => {
            "Locked; opens on demand, with no PIN.".to_owned()
        }
        (State::Locked, _) => format!(
            "Locked; opens with your {}{}. {}",
            if status.methods.fingerprint { "fingerprint or " } else { "" },
            status.methods.noun(),
            match (status.after_last_try, text::after_last_try(status)) {
                (Some(AfterLastTry::Unknown | AfterLastTry::PinHasEnded), Some(truth)) => truth,
                (_, Some(end)) => format!("Tries left: {}. {end}", status.attempts_left),
                (_, None) => format!("Tries left: {}.", status.attempts_left),
            }
        ),
    })?;
    if status.state == State::Uninitialized {
        output::say("If you have one, check FLAUTH_HOME and that its drive is mounted.");
    }
    output::warn(&status.warnings);
    Ok(())
}

fn method_names(Methods { pin, passphrase, no_pin, fingerprint }: Methods) -> Vec<&'static str> {
    [(pin, "pin"), (passphrase, "passphrase"), (no_pin, "no_pin"), (fingerprint, "fingerprint")]
        .into_iter()
        .filter_map(|(present, name)| present.then_some(name))
        .collect()
}

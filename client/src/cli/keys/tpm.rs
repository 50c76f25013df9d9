//! `flauthctl tpm`.

use flauth_common::{
    Error,
    tpm::{TpmError, TpmStatus},
};
use serde_json::json;

use super::{Choice, new_secret, rekey};
use crate::{
    cli::{Failure, Session, output},
    connection::Connection,
    tasks::tpm::{self, Bypass},
    text,
};

#[derive(Clone, Copy, clap::Subcommand)]
pub(crate) enum Command {
    /// Let the TPM limit the PIN's guesses. It rekeys, and shows a new recovery key
    Enable {
        /// Print the new recovery key as JSON
        #[arg(long)]
        json: bool,
    },
    /// Make the PIN work without the TPM again
    Disable {
        /// Give the recovery key, and then a new PIN, as when the TPM is gone
        #[arg(long)]
        recovery: bool,
    },
    /// Say whether the TPM guards the PIN, and how many tries it has left
    Status {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

impl Command {
    pub(super) fn run(self, session: &mut Session) -> Result<(), Failure> {
        match self {
            Self::Enable { json } => enable(session, json),
            Self::Disable { recovery } => disable(session, recovery),
            Self::Status { json } => print_status(session, json),
        }
    }
}

fn enable(session: &mut Session, json: bool) -> Result<(), Failure> {
    // Nobody should type a PIN for a chip that cannot take it.
    if let TpmStatus { is_on: false, trouble: Some(error), .. } = session.run(tpm::status)? {
        return Err(Error::TpmUnfit(error).into());
    }
    rekey(session, json, Connection::enable_tpm)?;
    output::say(
        "The TPM now limits the PIN's guesses. If they run out, or the TPM is cleared or breaks,\n\
         only the recovery key opens the vault.",
    );
    name_bypasses(session)?;
    // They name the files that were set aside, which still have their old slots.
    session.say_warnings()
}

fn disable(session: &mut Session, recovery: bool) -> Result<(), Failure> {
    if !session.run(tpm::is_on)? {
        output::say("The TPM is off already.");
        return Ok(());
    }
    let mut new_pin = None;
    if recovery {
        session.unlock_by_recovery_key()?;
        session.probe_keyring().map_err(Error::from)?;
        new_pin = Some(new_secret(session.input(), Choice::Pin)?);
    }
    session.with_proof(|daemon, credential| daemon.disable_tpm(credential, new_pin.clone()))?;
    output::say("Done. The PIN no longer needs the TPM, which no longer limits its guesses.");
    Ok(())
}

fn print_status(session: &mut Session, json: bool) -> Result<(), Failure> {
    let TpmStatus { is_on, tries, trouble, strays } = session.run(tpm::status)?;
    let trouble =
        trouble.filter(|error| *error != TpmError::CountHidden).map(|error| match is_on {
            true => Error::Tpm(error).to_string(),
            false => error.to_string(),
        });
    if json {
        let bypasses = is_on.then(|| session.run(tpm::bypasses)).transpose()?;
        return output::print_json(&json!({
            "enabled": is_on,
            "tries_left": tries.map(|(left, _)| left),
            "limit": tries.map(|(_, limit)| limit),
            "error": trouble,
            "bypasses": bypasses.unwrap_or_default(),
            "unused_indices": strays,
        }));
    }
    output::print(match (is_on, trouble, tries) {
        (true, None, Some((left, limit))) => {
            format!("The TPM guards the PIN. Tries left: {left} of {limit}.")
        }
        (true, None, None) => format!("The TPM guards the PIN, but {}.", TpmError::CountHidden),
        (true, Some(trouble), _) => format!("The PIN needs the TPM, but {trouble}."),
        (false, None, _) => "The TPM is off, and ready for `flauthctl tpm enable`.".to_owned(),
        (false, Some(trouble), _) => format!("The TPM is off, and cannot be used: {trouble}."),
    })?;
    if strays > 0 {
        let counters = text::counted(strays as usize, "unused counter");
        output::say(format_args!("Still to remove, once their TPM answers: {counters}."));
    }
    if is_on { name_bypasses(session) } else { Ok(()) }
}

/// Says what a change to the ways in means for the TPM, if that was on before it.
pub(super) fn follow_change(session: &mut Session, was_on: bool) -> Result<(), Failure> {
    match (was_on, was_on && session.run(tpm::is_on)?) {
        (_, true) => return name_bypasses(session),
        (true, false) => output::say("With the PIN gone, the TPM is off."),
        (false, false) => {}
    }
    Ok(())
}

fn name_bypasses(session: &mut Session) -> Result<(), Failure> {
    output::say("The TPM does not limit:");
    for bypass in session.run(tpm::bypasses)? {
        output::say(match bypass {
            Bypass::RecoveryKey => "  the recovery key",
            Bypass::Passphrase => {
                "  the passphrase, which a copy of the vault lets anyone guess at"
            }
            Bypass::Fingerprint => {
                "  the fingerprint: with the keyring and the vault file, nobody needs the PIN"
            }
            Bypass::Tokens => "  access tokens, for their accounts",
            Bypass::Sync => "  sync's files, which open with their own passwords",
            Bypass::Backups => {
                "  backups, which open with the recovery key or passphrase of their time"
            }
        });
    }
    Ok(())
}

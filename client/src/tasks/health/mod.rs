//! Finding what is wrong with the installation.

mod browsers;
mod copies;
mod finding;
mod steam;

use std::{cmp::Reverse, path::Path};

use flauth_common::{Diagnosis, Error, Paths, Role, State, Status, Warning, tpm::TpmError};

pub use self::finding::{Check, Finding, Level, Subject};
use super::{
    key_reminder,
    service::{self, Standing},
    tpm,
};
use crate::{
    connection::{ClientError, Connection},
    system::{
        clipboard,
        clock::{self, Clock},
        desktop, dialog, files, panel, process,
    },
    text,
};

/// The worst come first. It restarts a daemon that is left from another install.
pub fn checks(paths: &Paths) -> Vec<Check> {
    // Before a daemon starts and mends some of them.
    let permissions = permissions(&paths.data);
    let mut checks = match current_daemon() {
        Ok((mut daemon, summary, diagnosis)) => {
            // These two make the daemon look, so they come before its warnings.
            let mut looks = copies::checks(&mut daemon);
            looks.extend(chip(&mut daemon).into_iter().chain(steam::checks(&mut daemon)));
            let mut own = match daemon.status() {
                Ok(mut status) => {
                    key_reminder::add_to(&mut status, paths);
                    daemon_checks(summary, &status, &diagnosis)
                }
                Err(error) => vec![Subject::Daemon.problem(error)],
            };
            own.extend(looks);
            own
        }
        Err(error) => vec![Subject::Daemon.problem(error)],
    };
    let is_behind = checks.iter().any(|check| {
        matches!(&check.finding, Finding::Warning(it) if matches!(it.cause(), Some(Warning::ClockBehind { .. })))
    });
    checks.push(Subject::Permissions.found(permissions));
    checks.extend((!is_behind).then(|| match clock::check() {
        Clock::Set(how) => Subject::Clock.fine(how.to_owned()),
        Clock::Unset(advice) => Subject::Clock.problem(Finding::ClockUnset { advice }),
        Clock::Unkept => Subject::Clock.note(Finding::ClockUnkept),
        Clock::Unknown(advice) => Subject::Clock.note(Finding::ClockUnknown { advice }),
    }));
    checks.push(match Standing::of(paths) {
        Standing::Stopped => Subject::Service.problem(Finding::ServiceStopped),
        standing => Subject::Service.fine(standing.describe()),
    });
    checks.extend(desktop_checks(paths));
    checks.extend(browsers::checks(paths));
    checks.sort_by_key(|check| Reverse(check.level));
    checks
}

/// A daemon of this install, restarted if need be.
fn current_daemon() -> Result<(Connection, String, Diagnosis), ClientError> {
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    let mut connection = Connection::open(Role::Owner)?;
    let mut note = "";
    let diagnosis = match connection.diagnose() {
        Ok(diagnosis) if !diagnosis.outdated && connection.daemon_version() == Some(VERSION) => {
            diagnosis
        }
        Ok(_)
        | Err(
            ClientError::OtherProtocol(_)
            | ClientError::BadReply
            | ClientError::Daemon(Error::UnknownRequest),
        ) => {
            Connection::open(Role::Owner)?.stop()?;
            note = "; restarted, as it was left from another install";
            connection = Connection::open(Role::Owner)?;
            connection.diagnose()?
        }
        Err(other) => return Err(other),
    };
    let status = connection.status()?;
    match connection.daemon_version() {
        Some(VERSION) => {
            Ok((connection, format!("version {VERSION}, pid {}{note}", status.pid), diagnosis))
        }
        other => Err(ClientError::OtherVersion {
            version: other.unwrap_or_default().to_owned(),
            program: text::path(&process::sibling("flauthd")?),
        }),
    }
}

fn daemon_checks(summary: String, status: &Status, diagnosis: &Diagnosis) -> Vec<Check> {
    let Status { state, methods, warnings, .. } = status;
    let vault = match state {
        State::Uninitialized => Err(Error::NoVault),
        State::Unlocked => Ok("unlocked".into()),
        State::Locked | State::LockedOut => Ok("locked".into()),
    };
    let keyring = match (&diagnosis.keyring, methods.pin || methods.no_pin || methods.fingerprint) {
        (Ok(()), true) => Ok("holds this vault's device key".into()),
        (Ok(()), false) => Ok("answers; this vault does not use it".into()),
        (Err(error), true) => Err(Error::Keyring(error.clone())),
        (Err(error), false) => Ok(format!("{error}; this vault does not need one")),
    };
    let memory = match diagnosis.memory_locked {
        true => "key pages stay out of swap",
        false => "key pages may reach swap, as `ulimit -l` is too low. Raise it, or encrypt swap",
    };
    let desktop = match (diagnosis.follows_session, diagnosis.follows_screensaver) {
        (true, _) => "locks with the screen and before suspend",
        (false, true) => {
            "locks with the screensaver; with no session manager, only the grace covers suspend"
        }
        (false, false) => "no desktop to follow; the grace alone locks the vault",
    };
    let mut checks = vec![
        Subject::Daemon.fine(summary),
        match status.retry_in {
            Some(retry_in) => Subject::Vault.note(Error::LockedOut { retry_in }),
            None => Subject::Vault.found(vault),
        },
        Subject::Keyring.found(keyring),
        fine_or_note(Subject::Memory, diagnosis.memory_locked, memory),
        // A server has no screen to lock.
        fine_or_note(
            Subject::ScreenLock,
            diagnosis.follows_session || !desktop::is_present(),
            desktop,
        ),
    ];
    checks.extend(warnings.iter().map(|it| Subject::Warning.problem(Finding::Warning(it.clone()))));
    checks
}

fn fine_or_note(subject: Subject, is_fine: bool, fact: &str) -> Check {
    if is_fine { subject.fine(fact.to_owned()) } else { subject.note(fact.to_owned()) }
}

/// Whether the TPM can check the PIN, if the vault needs it to.
fn chip(daemon: &mut Connection) -> Option<Check> {
    let status = tpm::is_on(daemon).ok()?.then(|| tpm::status(daemon))?.ok()?;
    Some(match (status.trouble, status.tries) {
        (Some(TpmError::CountHidden), _) | (None, None) => {
            Subject::Tpm.note(TpmError::CountHidden.to_string())
        }
        (Some(error), _) => Subject::Tpm.problem(Error::Tpm(error)),
        (None, Some((left, _))) => {
            Subject::Tpm.fine(format!("limits the PIN's guesses, with {left} left"))
        }
    })
}

fn permissions(folder: &Path) -> Result<String, String> {
    let files = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    // These hold nothing private.
    let files = files.filter(|path| !path.ends_with("config.toml") && !path.is_dir());
    [folder.to_owned()]
        .into_iter()
        .chain(files)
        .try_for_each(|path| files::ensure_private(&path))?;
    Ok(format!("only you can read {}", folder.display()))
}

fn desktop_checks(paths: &Paths) -> [Check; 3] {
    type Probe = fn() -> Result<String, String>;
    let checks: [(Subject, Probe); 3] = [
        (Subject::Tray, panel::check),
        (Subject::Clipboard, clipboard::check),
        (Subject::Pinentry, dialog::check),
    ];
    let run = |(subject, check): (Subject, Probe)| {
        let unneeded = || Ok("not needed, as there is no desktop here".to_owned());
        match if desktop::is_present() { check() } else { unneeded() } {
            Err(_) if subject == Subject::Tray && !service::starts_tray(paths) => {
                subject.fine("none, and the tray is not set to start at login".to_owned())
            }
            found => subject.found(found),
        }
    };
    checks.map(run)
}

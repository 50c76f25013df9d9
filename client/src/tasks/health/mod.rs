//! Finding what is wrong with the installation.

mod browsers;
mod finding;
mod steam;

use std::path::Path;

use flauth_common::{Diagnosis, Error, Paths, Role, State, Status};

pub use self::finding::{Check, Finding, Subject};
use super::{backup, key_reminder, service::Standing, tpm};
use crate::{
    connection::{ClientError, Connection},
    system::{
        clipboard,
        clock::{self, Clock},
        desktop, dialog, files, panel, process,
    },
    text,
};

/// It restarts a daemon that is left from another install.
pub fn checks(paths: &Paths) -> Vec<Check> {
    // Before a daemon starts and mends some of them.
    let permissions = permissions(&paths.data);
    let mut checks = match current_daemon() {
        Ok((summary, mut status, diagnosis)) => {
            key_reminder::add_to(&mut status, paths);
            daemon_checks(summary, &status, &diagnosis)
        }
        Err(error) => vec![Subject::Daemon.problem(error)],
    };
    checks.push(Subject::Permissions.found(permissions));
    checks.push(match clock::check() {
        Clock::Set(how) => Subject::Clock.fine(how.to_owned()),
        Clock::Unset(advice) => Subject::Clock.problem(Finding::ClockUnset { advice }),
        Clock::Unknown(advice) => Subject::Clock.fine(Finding::ClockUnknown { advice }),
    });
    checks.push(match Standing::of(paths) {
        Standing::Stopped => Subject::Service.problem(Finding::ServiceStopped),
        standing => Subject::Service.fine(standing.describe()),
    });
    if let Ok(Some(daemon)) = &mut Connection::open_if_running(Role::Owner) {
        checks.extend(steam::checks(daemon));
        checks.extend(copies(daemon).into_iter().chain(chip(daemon)));
    }
    checks.extend(desktop_checks());
    checks.extend(browsers::checks(paths));
    checks
}

/// A daemon of this install, restarted if need be.
fn current_daemon() -> Result<(String, Status, Diagnosis), ClientError> {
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
            Ok((format!("version {VERSION}, pid {}{note}", status.pid), status, diagnosis))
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
        Subject::Vault.found(vault),
        Subject::Keyring.found(keyring),
        Subject::Memory.fine(memory.to_owned()),
        Subject::ScreenLock.fine(desktop.to_owned()),
    ];
    checks.extend(warnings.iter().map(|it| Subject::Warning.problem(Finding::Warning(it.clone()))));
    checks
}

/// Whether the accounts would outlive this computer. Having no copy is a choice, and no problem.
fn copies(daemon: &mut Connection) -> Option<Check> {
    Some(Subject::Backups.fine(match backup::status(daemon).ok()? {
        Some(status) => format!("they go to {}", text::printable(&status.folder)).into(),
        None if daemon.status().ok()?.has_sync == Some(true) => Finding::OnlySync,
        None => match daemon.list("").map(|accounts| accounts.len()) {
            Ok(count @ 1..) => Finding::NoCopy { accounts: Some(count) },
            Err(error) if error.is_locked() => Finding::NoCopy { accounts: None },
            _ => return None,
        },
    }))
}

/// Whether the TPM can check the PIN, if the vault needs it to.
fn chip(daemon: &mut Connection) -> Option<Check> {
    let status = tpm::is_on(daemon).ok()?.then(|| tpm::status(daemon))?.ok()?;
    Some(Subject::Tpm.found(match status.trouble {
        Some(error) => Err(Error::Tpm(error)),
        None => Ok(format!("limits the PIN's guesses, with {} left", status.tries?.0)),
    }))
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

fn desktop_checks() -> [Check; 3] {
    type Probe = fn() -> Result<String, String>;
    let checks: [(Subject, Probe); 3] = [
        (Subject::Tray, panel::check),
        (Subject::Clipboard, clipboard::check),
        (Subject::Pinentry, dialog::check),
    ];
    let run = |(subject, check): (Subject, Probe)| {
        let unneeded = || Ok("not needed, as there is no desktop here".to_owned());
        subject.found(if desktop::is_present() { check() } else { unneeded() })
    };
    checks.map(run)
}

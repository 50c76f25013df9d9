//! `flauthctl backup`.

mod list;

use std::path::{Path, PathBuf};

use flauth_common::{
    Error, Warning,
    backup::{BackupRequest, BackupStatus, Found},
};
use serde_json::json;

use super::{Failure, Input, Session, output, transfer};
use crate::{
    connection::ClientError,
    tasks::{
        backup,
        health::Finding,
        recovery_sheet::{self, Wording},
    },
    text,
};

pub(super) const EXAMPLES: &str = "\
Examples:
  flauthctl backup setup ~/Nextcloud/Flauth
  flauthctl backup status
  flauthctl backup list
  flauthctl backup restore ~/Nextcloud/Flauth     The newest, on any machine
  flauthctl backup restore --exact FILE           Go back to that backup's day";

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Write a backup to a folder now, and after every change
    Setup {
        /// Best on another drive, or one that a cloud service copies away
        folder: PathBuf,
    },
    /// Write a backup now
    Now,
    /// Say where backups go, and check the newest
    Status {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List the backups: each one's date and vault, its accounts, and what this vault lacks
    List {
        /// [default: the folder that backups go to]
        folder: Option<PathBuf>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    Restore(transfer::restore::Command),
    /// End the warning that a backup holds accounts which this vault lacks. The backup stays
    Dismiss,
    /// Stop making backups. Those that exist stay
    Off,
    /// Check your copy of the recovery key, and save it as a page to print
    Sheet {
        /// The page to write, such as recovery-key.html
        file: PathBuf,
        /// Replace the file if it exists
        #[arg(long)]
        force: bool,
    },
}

impl Command {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        let session = &mut Session::open(input)?;
        match self {
            Self::Setup { folder } => set_up(session, &folder),
            Self::Now => {
                let status = session.run(|daemon| daemon.backup(BackupRequest::Now))?;
                say_written(&status.ok_or(ClientError::BadReply)?);
                Ok(())
            }
            Self::Status { json } => print_status(session.run(backup::check)?, json),
            Self::List { folder, json } => list::run(session, folder.as_deref(), json),
            Self::Restore(command) => command.run(session),
            Self::Dismiss => {
                if session.run(backup::check)?.is_some_and(|status| status.ahead.is_empty()) {
                    output::say("No backup is warned of.");
                    return Ok(());
                }
                session.run(|daemon| daemon.backup(BackupRequest::Dismiss))?;
                output::say("No warning will name those backups again. They stay in the folder.");
                Ok(())
            }
            Self::Off => {
                session.run(|daemon| daemon.backup(BackupRequest::Off))?;
                output::say("Backups are off. Those that were written stay where they are.");
                Ok(())
            }
            Self::Sheet { file, force } => save_sheet(session, &file, force),
        }
    }
}

fn set_up(session: &mut Session, folder: &Path) -> Result<(), Failure> {
    let folder = backup::folder(folder)?;
    let status = session.with_proof(|daemon, credential| {
        daemon.backup(BackupRequest::Setup { credential, folder: folder.clone() })
    })?;
    let status = status.ok_or(ClientError::BadReply)?;
    say_written(&status);
    let keys = match session.status()?.methods.passphrase {
        true => "your recovery key or your passphrase",
        false => "your recovery key alone, and not with a PIN",
    };
    output::say(format_args!(
        "Another follows every change. They open with {keys}.\n\
         To check your copy of the key and print it, run `flauthctl backup sheet key.html`."
    ));
    if status.has_guessable_passphrase {
        output::warn(&[Finding::GuessablePassphrase]);
    }
    let key = recovery_sheet::find_in(Path::new(&status.folder));
    output::warn(key.map(|file| Finding::KeyBesideBackups { file: text::path(&file) }).as_slice());
    if status.shares_disk {
        output::say(
            "That folder is on the vault's own disk. Unless something copies it elsewhere, losing\n\
             this computer loses the backups too.",
        );
    }
    Ok(())
}

fn say_written(status: &BackupStatus) {
    if let Some((_, name)) = &status.last {
        let path = text::path(&Path::new(&status.folder).join(name));
        output::say(format_args!("Wrote {path}{}.", text::READ_BACK));
    }
}

fn print_status(status: Option<BackupStatus>, json: bool) -> Result<(), Failure> {
    if json {
        let (known, last) = (status.as_ref(), status.as_ref().and_then(|it| it.last.as_ref()));
        return output::print_json(&json!({
            "enabled": known.is_some(),
            "folder": known.map(|status| &status.folder),
            "last_backup": last.map(|(at, _)| at),
            "last_file": last.map(|(_, name)| name),
            "pending": known.is_some_and(|status| status.is_behind || status.found == Some(Found::Missing)),
            "found": known.and_then(|status| status.found),
            "ahead": known.map_or(&[][..], |status| &status.ahead),
            "last_error": known.and_then(|status| status.last_error.as_ref().map(ToString::to_string)),
        }));
    }
    let Some(BackupStatus {
        folder,
        last,
        is_behind,
        last_error,
        found,
        ahead,
        has_guessable_passphrase,
        ..
    }) = status
    else {
        return output::print(
            "Backups are off. Turn them on with `flauthctl backup setup FOLDER`.",
        );
    };
    let mut lines = vec![format!("Backups go to {folder}.")];
    lines.extend(last.map(|(at, name)| format!("The newest is {name}, of {}.", output::date(at))));
    lines.push(match (last_error, found, is_behind) {
        (Some(error), ..) => format!("The last backup failed: {error}."),
        (None, Some(Found::Missing), _) => text::sentence(&Finding::BackupMissing),
        (None, _, true) => {
            "A change is still to be backed up, at the latest after the next unlock.".to_owned()
        }
        (None, Some(Found::Whole), false) => {
            "It is there and whole, and has every change.".to_owned()
        }
        (None, None, _) => format!("It was not checked: {}.", Error::UnknownRequest),
        (None, ..) => text::sentence(&Finding::BackupUnchecked),
    });
    lines.iter().try_for_each(|line| output::print(text::printable(line)))?;
    output::warn(&Vec::from_iter(ahead.into_iter().map(Warning::BackupAhead)));
    output::warn(has_guessable_passphrase.then_some(Finding::GuessablePassphrase).as_slice());
    Ok(())
}

fn save_sheet(session: &mut Session, file: &Path, force: bool) -> Result<(), Failure> {
    let destination = transfer::claim(file, force)?;
    let key = session.unlock_by_recovery_key()?;
    recovery_sheet::ensure_stays_here(session.daemon(), file)?;
    let folder = session.run(backup::status)?.map(|it| format!("Backups go to {}.", it.folder));
    let day = text::local_time(text::since_unix_epoch().as_secs(), "%Y-%m-%d");
    let paragraphs = [
        "If you have forgotten your PIN, choose “Forgot it?” in the window, or run: flauthctl passwd --recovery",
        "On a new computer, install Flauth and choose “Restore a backup”, or run: flauthctl init, then flauthctl import FOLDER",
        folder.as_deref().unwrap_or_default(),
        "Whoever has this key and a backup has your accounts. Keep the sheet away from the computer.",
    ];
    let lead = &format!("It opens your vault and its backups. Saved on {day}.");
    let wording = Wording { title: "Flauth recovery key", lead, paragraphs: &paragraphs };
    destination.write(recovery_sheet::render(&key, &wording).as_bytes(), |_| Ok(()))?;
    output::say(format_args!(
        "The key is right. Print {destination} from a browser, and then delete the file."
    ));
    Ok(())
}

/// Says what a change here has not done to the backups that exist, if backups are on.
pub(super) fn remind(session: &mut Session, what_they_do: &str) {
    // A daemon of the first release makes none.
    if let Ok(Some(status)) = session.run(backup::status) {
        let folder = text::printable(&status.folder);
        output::say(format_args!("The older backups in {folder} {what_they_do}."));
    }
}

/// The old recovery key is about to be thrown away, so a backup under the new one cannot wait.
pub(super) fn renew_after_rekey(session: &mut Session) {
    if !matches!(session.run(backup::status), Ok(Some(_))) {
        return;
    }
    match session.run(|daemon| daemon.backup(BackupRequest::Now)) {
        Ok(status) => status.iter().for_each(say_written),
        Err(failure) => output::warn(&[format!(
            "no backup opens with the new key yet, so keep the old key for now: {failure}"
        )]),
    }
    remind(session, "keep the old key. Delete them if it may be in other hands");
}

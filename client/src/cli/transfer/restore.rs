//! `backup restore`, and `import` of one of our own backups.

use std::path::{Path, PathBuf};

use flauth_common::{Error, backup::BackupError};

use super::report;
use crate::{
    cli::{
        Failure, Session, output,
        prompt::{Prompt, require_consent},
    },
    console::{
        files::{self, PASSWORD_TRIES, PASSWORD_VARIABLE},
        progress,
    },
    tasks::{
        backup,
        import::{Report, Source},
        restore::{Backups, Outcome, Restore, is_wrong_key},
    },
    text,
};

pub(crate) const KEY_QUESTION: &str = "Recovery key or passphrase of the backup: ";

/// Bring back the accounts of a backup
///
/// This vault's own backups need no key. Another's key is asked for, or taken from
/// FLAUTH_BACKUP_PASSWORD.
#[derive(clap::Args)]
pub(crate) struct Command {
    /// A backup, or a folder of them [default: the folder that backups go to]
    path: Option<PathBuf>,
    /// Go back to that backup's day: also move to the trash the accounts that it does not list
    #[arg(long, requires = "path")]
    exact: bool,
    /// Show what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Do not ask before --exact moves accounts to the trash
    #[arg(short, long)]
    yes: bool,
    /// Report in JSON
    #[arg(long)]
    json: bool,
}

impl Command {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        session.piped_pin()?;
        let backups = find(session, self.path.as_deref())?;
        if self.exact && backups.is_folder() {
            return Err(Failure::usage(
                "--exact takes one file. `flauthctl backup list` names them",
            ));
        }
        let asks = self.exact && !self.dry_run && !self.yes;
        let mut how = Restore { key: None, is_exact: self.exact, dry_run: self.dry_run || asks };
        let mut report = open(session, &backups, &mut how, true)?;
        if asks {
            if !report.removed.is_empty() {
                report::say(&report);
                let accounts = text::counted(report.removed.len(), "account");
                require_consent(false, &format!("Move {accounts} to the trash?"))?;
            }
            how.dry_run = false;
            report = restore(session, &backups, &how)?.report;
        }
        if self.json { report::print_json(&report) } else { report::print(&report) }
    }
}

/// Without a path, it is the folder that backups go to.
pub(crate) fn find(session: &mut Session, path: Option<&Path>) -> Result<Backups, Failure> {
    let source = match path {
        Some(path) => Source::new(path)?,
        None => {
            let status = session.run(backup::status)?.ok_or(Error::Backup(BackupError::Off))?;
            Source::File(status.folder.into())
        }
    };
    Backups::at(&source).ok_or_else(|| {
        Failure::other(format!(
            "there is no backup at {source}. Check the path, and connect its drive"
        ))
    })
}

pub(super) fn run(
    session: &mut Session,
    backups: &Backups,
    dry_run: bool,
) -> Result<Report, Failure> {
    open(session, backups, &mut Restore { dry_run, ..Restore::default() }, false)
}

/// It leaves in `how` the key that has opened the backup.
fn open(
    session: &mut Session,
    backups: &Backups,
    how: &mut Restore,
    tries_own_key: bool,
) -> Result<Report, Failure> {
    let (source, given) = (&backups.source, files::given_password()?);
    session.open_and_hold()?;
    let (is_given, mut tries_left) = (given.is_some(), PASSWORD_TRIES);
    how.key = given;
    let mut must_ask = !is_given && !tries_own_key;
    loop {
        if must_ask {
            let prompt = Prompt::open().ok_or_else(|| {
                Failure::other(format!(
                    "{source} needs its vault's recovery key or passphrase. Use a terminal, or set {PASSWORD_VARIABLE}"
                ))
            })?;
            (how.key, tries_left) = (Some(prompt.secret(KEY_QUESTION)?), tries_left - 1);
        }
        match restore(session, backups, how) {
            Ok(Outcome { source, saved_at, report }) => {
                output::say(format_args!("Read {source}, of {}.", output::date_to_say(saved_at)));
                return Ok(report);
            }
            Err(failure) if !is_wrong_key(&failure) => return Err(failure),
            // The variable may hold sync's password.
            Err(_) if is_given && tries_own_key && how.key.is_some() => how.key = None,
            Err(failure) if is_given || tries_left == 0 => {
                return Err(Failure::new(failure.exit(), format!("{source}: {failure}")));
            }
            Err(failure) if must_ask => output::say(text::sentence(&failure)),
            Err(_) => must_ask = true,
        }
    }
}

fn restore(session: &mut Session, backups: &Backups, how: &Restore) -> Result<Outcome, Failure> {
    session.run(|daemon| progress::during("Opening the backup", || backups.restore(daemon, how)))
}

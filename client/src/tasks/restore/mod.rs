//! Restoring from a backup, a copied vault file, or a folder with either. The daemon opens them,
//! so that no secret in them passes through a client.

mod shelf;

use std::fs;

use flauth_common::{
    Error,
    backup::{BACKUP_MAGIC, BackupError, FileName, VAULT_MAGIC},
};
use flauth_otp::SecretText;

pub use self::shelf::{Shelf, Shelved};
use super::{
    Failure,
    import::{Report, Source},
};
use crate::connection::Connection;

#[derive(Clone)]
pub struct Backups {
    pub source: Source,
    content: Content,
}

#[derive(Clone)]
enum Content {
    /// It has been read already, as standard input cannot be twice.
    File(Vec<u8>),
    Folder(Vec<Source>),
}

#[derive(Clone, Default)]
pub struct Restore {
    /// A recovery key or a passphrase. Without one, the open vault's own key is tried.
    pub key: Option<SecretText>,
    /// Also moves to the trash the accounts that the backup does not list.
    pub is_exact: bool,
    pub dry_run: bool,
}

pub struct Outcome {
    /// The file that was taken.
    pub source: Source,
    /// Unix seconds.
    pub saved_at: u64,
    pub report: Report,
}

impl Backups {
    /// `None` for a file of any other kind.
    pub fn of_file(source: &Source, bytes: &[u8]) -> Option<Self> {
        let is_ours = bytes.starts_with(BACKUP_MAGIC) || bytes.starts_with(VAULT_MAGIC);
        is_ours.then(|| Self { source: source.clone(), content: Content::File(bytes.to_vec()) })
    }

    /// `None` unless it is such a file, or a folder that has one.
    pub fn at(source: &Source) -> Option<Self> {
        Self::in_folder(source).or_else(|| Self::of_file(source, &source.bytes().ok()?))
    }

    /// `None` unless it is a folder with a vault or backups in it. Other programs' conflict copies
    /// and placeholders count, as one may stand for the newest.
    pub fn in_folder(source: &Source) -> Option<Self> {
        let Source::File(folder) = source else { return None };
        let entries = fs::read_dir(folder).ok()?.flatten();
        let backups = entries.filter(|it| FileName::is_like_one(&it.file_name().to_string_lossy()));
        let vault = Some(folder.join("vault")).filter(|vault| vault.is_file());
        let files: Vec<_> = backups.map(|it| it.path()).chain(vault).map(Source::File).collect();
        (!files.is_empty())
            .then(|| Self { source: source.clone(), content: Content::Folder(files) })
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.content, Content::Folder(_))
    }

    /// What each file holds, as far as `key` or else the open vault's own key opens it.
    pub fn read(
        &self,
        daemon: &mut Connection,
        key: Option<&SecretText>,
    ) -> Result<Shelf, Failure> {
        match &self.content {
            Content::File(bytes) => {
                Shelf::read([(self.source.clone(), bytes.clone())], daemon, key)
            }
            Content::Folder(files) => Shelf::read(files.iter().map(shelf::load), daemon, key),
        }
    }

    /// From a folder it takes one file, and the report names those that may hold more.
    pub fn restore(&self, daemon: &mut Connection, how: &Restore) -> Result<Outcome, Failure> {
        let (source, bytes, doubts) = match &self.content {
            Content::File(bytes) => (self.source.clone(), bytes.clone(), Vec::new()),
            Content::Folder(_) => {
                let shelf = self.read(daemon, how.key.as_ref())?;
                let (source, doubts) = shelf.choose()?;
                (source.clone(), source.bytes()?.to_vec(), doubts)
            }
        };
        let restored = daemon.restore_backup(bytes, how.key.clone(), how.dry_run, how.is_exact);
        let restored = restored.map_err(|error| name_file(&source, error.into()))?;
        let saved_at = restored.saved_at;
        let mut report = Report::of_backup(daemon, &source, restored, how.dry_run);
        report.warnings.extend(doubts);
        Ok(Outcome { source, saved_at, report })
    }
}

fn name_file(source: &Source, failure: Failure) -> Failure {
    match failure.daemon_error() {
        Some(Error::Backup(_)) if !is_wrong_key(&failure) => {
            Failure::other(format!("{source}: {failure}"))
        }
        _ => failure,
    }
}

pub fn is_wrong_key(failure: &Failure) -> bool {
    matches!(failure.daemon_error(), Some(Error::Backup(BackupError::WrongKey { .. })))
}

//! Restoring from a backup, a copied vault file, or a folder with either. The daemon opens them,
//! so that no secret in them passes through a client.

use std::{cmp::Reverse, collections::HashMap, fs, path::PathBuf};

use flauth_common::{
    Error,
    backup::{BACKUP_MAGIC, BackupError, FileName, Restored, VAULT_MAGIC},
};
use flauth_otp::SecretText;

use super::{
    Failure,
    import::{Caution, Report, Source},
};
use crate::connection::Connection;

/// The files to try, the most wanted first.
#[derive(Clone)]
pub struct Backups {
    pub source: Source,
    files: Vec<Candidate>,
}

#[derive(Clone)]
struct Candidate {
    source: Source,
    series: String,
    /// If it has been read already, as standard input cannot be twice.
    bytes: Option<Vec<u8>>,
}

pub struct Outcome {
    /// The file that opened.
    pub source: Source,
    /// Unix seconds.
    pub saved_at: u64,
    pub report: Report,
}

impl Backups {
    /// `None` for a file of any other kind.
    pub fn of_file(source: &Source, bytes: &[u8]) -> Option<Self> {
        let is_ours = bytes.starts_with(BACKUP_MAGIC) || bytes.starts_with(VAULT_MAGIC);
        let file = || Candidate {
            source: source.clone(),
            series: String::new(),
            bytes: Some(bytes.to_vec()),
        };
        is_ours.then(|| Self { source: source.clone(), files: vec![file()] })
    }

    /// `None` unless it is such a file, or a folder that has one.
    pub fn at(source: &Source) -> Option<Self> {
        Self::in_folder(source).or_else(|| Self::of_file(source, &source.bytes().ok()?))
    }

    /// `None` unless it is a folder with backups or a vault in it.
    pub fn in_folder(source: &Source) -> Option<Self> {
        let Source::File(folder) = source else { return None };
        let entries = fs::read_dir(folder).ok()?.flatten();
        let mut names: Vec<_> =
            entries.filter_map(|entry| FileName::parse(entry.file_name().to_str()?)).collect();
        // Within a series the numbers give the order, whatever the clock did.
        names.sort_by_key(|name| name.number);
        let ends: HashMap<_, _> =
            names.iter().map(|it| (it.series.clone(), it.time().to_owned())).collect();
        names.sort_by_key(|name| {
            Reverse((ends.get(&name.series), name.series.clone(), name.number))
        });

        let candidate = |path: PathBuf, series: String| {
            path.is_file().then_some(Candidate { source: Source::File(path), series, bytes: None })
        };
        let backups = names.into_iter().map(|name| (folder.join(name.to_string()), name.series));
        let all = backups.chain([(folder.join("vault"), String::new())]);
        let files: Vec<_> = all.filter_map(|(path, series)| candidate(path, series)).collect();
        (!files.is_empty()).then(|| Self { source: source.clone(), files })
    }

    /// Adds the accounts of the first file that `key` opens, or with `dry_run` only reports.
    pub fn restore(
        &self,
        daemon: &mut Connection,
        key: &SecretText,
        dry_run: bool,
    ) -> Result<Outcome, Failure> {
        let mut refused: Vec<(&Candidate, Failure)> = Vec::new();
        for file in &self.files {
            match file.restore(daemon, key, dry_run)? {
                Ok(restored) => {
                    let (source, saved_at) = (file.source.clone(), restored.saved_at);
                    let mut report = Report::of_backup(daemon, &source, restored, dry_run);
                    report.warnings.extend(self.doubts(file, &refused));
                    return Ok(Outcome { source, saved_at, report });
                }
                Err(failure) => refused.push((file, failure)),
            }
        }
        // A wrong key is the likeliest cause, and the one that the user can mend at once.
        let wrong_key = refused.iter().position(|(_, failure)| is_wrong_key(failure));
        match refused.into_iter().nth(wrong_key.unwrap_or(0)) {
            Some((_, failure)) if is_wrong_key(&failure) => Err(failure),
            Some((file, failure)) => Err(Failure::other(format!("{}: {failure}", file.source))),
            None => Err(Failure::other(format!("{} holds no backup", self.source))),
        }
    }

    /// The newest of each series that may hold accounts which the `taken` file lacks.
    fn doubts(&self, taken: &Candidate, refused: &[(&Candidate, Failure)]) -> Vec<Caution> {
        let doubt = |Candidate { source, series, .. }: &Candidate| {
            let refusal = refused.iter().find(|(it, _)| it.series == *series).map(|(_, why)| why);
            let has_other_key = refusal.is_some_and(is_wrong_key);
            let file = source.to_string();
            match *series == taken.series {
                true => refusal.map(|_| Caution::NewestPassedOver { file, has_other_key }),
                false => (!has_other_key).then_some(Caution::OtherSeries { file }),
            }
        };
        self.files
            .chunk_by(|a, b| a.series == b.series)
            .filter_map(|all| doubt(all.first()?))
            .collect()
    }
}

impl Candidate {
    /// The inner error is this file's own, so another may do.
    fn restore(
        &self,
        daemon: &mut Connection,
        key: &SecretText,
        dry_run: bool,
    ) -> Result<Result<Restored, Failure>, Failure> {
        let file = match self
            .bytes
            .clone()
            .map_or_else(|| self.source.bytes().map(|it| it.to_vec()), Ok)
        {
            Ok(file) => file,
            Err(failure) => return Ok(Err(failure)),
        };
        match daemon.restore_backup(file, key.clone(), dry_run).map_err(Failure::from) {
            Err(failure) if !matches!(failure.daemon_error(), Some(Error::Backup(_))) => {
                Err(failure)
            }
            own => Ok(own),
        }
    }
}

pub fn is_wrong_key(failure: &Failure) -> bool {
    matches!(failure.daemon_error(), Some(Error::Backup(BackupError::WrongKey { .. })))
}

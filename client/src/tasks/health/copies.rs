//! Whether the accounts would outlive this computer.

use std::path::Path;

use flauth_common::backup::{BackupStatus, Found};

use super::{Check, Finding, Subject};
use crate::{
    connection::Connection,
    tasks::{backup, recovery_sheet},
    text,
};

/// Having no copy is a choice, so it is a note and no problem.
pub(super) fn checks(daemon: &mut Connection) -> Vec<Check> {
    let finding = match backup::check(daemon) {
        Err(error) => return vec![Subject::Backups.note(error)],
        Ok(Some(status)) => {
            let guessable = status.has_guessable_passphrase.then_some(Finding::GuessablePassphrase);
            let guessable = guessable.map(|finding| Subject::Backups.note(finding));
            // A folder that hangs is left to the daemon, which can give up on it.
            let folder =
                Some(Path::new(&status.folder)).filter(|_| status.found == Some(Found::Whole));
            let key = folder.and_then(recovery_sheet::find_in).map(|file| {
                Subject::Backups.problem(Finding::KeyBesideBackups { file: text::path(&file) })
            });
            let standing = status.last_error.is_none().then(|| standing(status));
            return standing.into_iter().chain(guessable).chain(key).collect();
        }
        Ok(None) if daemon.status().is_ok_and(|it| it.has_sync == Some(true)) => Finding::OnlySync,
        Ok(None) => match daemon.list("").map(|accounts| accounts.len()) {
            Ok(count @ 1..) => Finding::NoCopy { accounts: Some(count) },
            Err(error) if error.is_locked() => Finding::NoCopy { accounts: None },
            _ => return Vec::new(),
        },
    };
    vec![Subject::Backups.note(finding)]
}

/// A backup that failed, or one that is ahead of the vault, is among the daemon's warnings.
fn standing(BackupStatus { folder, found, is_behind, shares_disk, .. }: BackupStatus) -> Check {
    let (subject, folder) = (Subject::Backups, text::printable(&folder));
    match found {
        Some(Found::Missing) => subject.problem(Finding::BackupMissing),
        Some(Found::Away | Found::Silent) | None => subject.note(Finding::BackupUnchecked),
        Some(Found::Whole) if is_behind => subject.note(Finding::BackupBehind),
        Some(Found::Whole) if shares_disk => subject.note(Finding::BackupsShareDisk { folder }),
        Some(Found::Whole) => subject.fine(format!("they go to {folder}, and the newest is whole")),
    }
}

//! Bringing accounts in from files.

mod caution;
mod report;
mod source;
mod steam;

use flauth_otp::{
    MAX_ACCOUNTS,
    import::{Contents, Limit},
};

pub(crate) use self::source::Leftover;
pub use self::{
    caution::Caution,
    report::{Item, Report},
    source::Source,
    steam::take_manifests,
};
use super::Failure;
use crate::connection::{ClientError, Connection};

/// A file that has been read.
#[derive(Clone)]
pub struct Opened {
    pub source: Source,
    pub format: &'static str,
    pub is_plain: bool,
    pub contents: Contents,
}

/// It leaves out the accounts, whose names belong in no log.
impl std::fmt::Debug for Opened {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.format)
    }
}

impl Opened {
    /// Whether it may be the only copy of some secret, after the import too.
    pub fn is_partial(&self) -> bool {
        let Contents { skipped, warnings, .. } = &self.contents;
        !skipped.is_empty() || warnings.iter().any(|warning| warning.may_hide_accounts())
    }

    /// What to do with a file that is not encrypted.
    pub fn advice(&self) -> Option<String> {
        let is_partial = self.is_partial();
        let leftover = if is_partial { Leftover::Something } else { Leftover::Nothing };
        self.source
            .advice(leftover)
            .filter(|_| self.is_plain && (is_partial || !self.contents.entries.is_empty()))
    }
}

/// Adds the accounts of all the files in one change, or with `dry_run` only reports.
pub fn add(daemon: &mut Connection, opened: &[Opened], dry_run: bool) -> Result<Report, Failure> {
    let entries = opened.iter().flat_map(|file| &file.contents.entries);
    let accounts: Vec<_> = entries.map(|entry| entry.account.clone()).collect();
    let sent = accounts.len();
    if sent > MAX_ACCOUNTS {
        return Err(Failure::other(format!("{}. Import fewer files", Limit::Entries)));
    }
    let outcomes = daemon.add(accounts, dry_run)?;
    if outcomes.len() != sent {
        return Err(ClientError::BadReply.into());
    }

    let mut report = Report::new(opened, outcomes, dry_run);
    report.compare_counters(daemon);
    Ok(report)
}

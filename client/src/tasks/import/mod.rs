//! Bringing accounts in from files.

mod report;
mod source;

use flauth_otp::{
    MAX_ACCOUNTS,
    import::{Contents, Limit, Warning},
};
use flauth_proto::{AddOutcome, Request};

pub(crate) use self::{
    report::{Item, Report, describe_gap},
    source::{Leftover, Source},
};
use super::Failure;
use crate::connection::{ClientError, Connection};

/// A file that has been read.
pub(crate) struct Opened {
    pub(crate) source: Source,
    pub(crate) format: &'static str,
    pub(crate) is_plain: bool,
    pub(crate) contents: Contents,
}

impl Opened {
    /// A file that may be the only copy of some secret is not to be deleted yet.
    pub(crate) fn advice(&self) -> Option<String> {
        let Contents { entries, skipped, warnings, .. } = &self.contents;
        let may_hold_more =
            |warning: &Warning| matches!(warning, Warning::UnreadCode | Warning::CutTransfer(_));
        let is_partial = !skipped.is_empty() || warnings.iter().any(may_hold_more);
        let leftover = if is_partial { Leftover::Something } else { Leftover::Nothing };
        self.source
            .advice(leftover)
            .filter(|_| self.is_plain && (is_partial || !entries.is_empty()))
    }
}

/// Adds the accounts of all the files in one change, or with `dry_run` only reports.
pub(crate) fn add(
    daemon: &mut Connection,
    opened: &[Opened],
    dry_run: bool,
) -> Result<Report, Failure> {
    let entries = opened.iter().flat_map(|file| &file.contents.entries);
    let accounts: Vec<_> = entries.map(|entry| entry.account.clone()).collect();
    let sent = accounts.len();
    if sent > MAX_ACCOUNTS {
        return Err(Failure::other(format!("{}. Import fewer files", Limit::Entries)));
    }
    let outcomes: Vec<AddOutcome> = daemon.call(&Request::Add { accounts, dry_run })?;
    if outcomes.len() != sent {
        return Err(ClientError::BadReply.into());
    }

    let mut report = Report::new(opened, outcomes, dry_run);
    report.compare_counters(daemon);
    Ok(report)
}

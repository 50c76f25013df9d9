//! What a sync makes of the files that it has fetched. Nothing here reads or writes.

use std::collections::HashSet;

use flauth_common::{
    Error,
    sync::{PhoneFile, Report, SyncError},
};

use super::{machines::Survey, merge::Holdings, phone::Found};
use crate::vault::Contents;

#[derive(Clone, PartialEq)]
pub(crate) enum Goal {
    Merge,
    Pull,
    Push { dropping: Vec<String> },
}

/// What the remote holds.
pub(crate) struct Fetched {
    pub(crate) survey: Survey,
    /// `None` if the phone's file is to be left alone.
    pub(crate) phone: Option<Found>,
}

/// The vault's next contents, and a copy of them to write the files from.
pub(crate) fn merged(
    mut contents: Contents,
    Fetched { survey, phone }: &Fetched,
    goal: &Goal,
    now: u64,
    report: &mut Report,
) -> Result<(Contents, Holdings), Error> {
    let mut link = contents.sync.link.take().ok_or(SyncError::Superseded)?;
    let before = contents.accounts.clone();
    let mut holdings = Holdings { marks: std::mem::take(&mut contents.sync.marks), contents };
    holdings.merge(survey.merged.clone())?;
    let is_trusted = |found: &&Found| match goal {
        Goal::Merge => found.is_encrypted,
        Goal::Pull => true,
        Goal::Push { .. } => false,
    };
    if let Some(found) = phone.as_ref().filter(is_trusted)
        && holdings.take_from_phone(&found.accounts, now)?
        && *goal == Goal::Pull
    {
        // A pull uploads nothing, so an automatic sync has to follow it.
        link.edits = link.edits.wrapping_add(1);
    }
    holdings.report_changes(&before, report);

    let Holdings { mut contents, marks } = holdings.clone();
    (link.keys, link.handover) = (survey.keys.clone(), survey.handover.clone());
    (contents.sync.link, contents.sync.marks) = (Some(link), marks);
    Ok((contents, holdings))
}

/// What to do about the phone's file, once the vault has taken from it.
pub(crate) enum Plan {
    Leave(PhoneFile),
    Pulled { not_revived: Vec<String> },
    Problem(SyncError),
    Ask(Vec<String>),
    Write(PhoneFile, String),
}

pub(crate) fn plan_phone_file(
    found: Option<&Found>,
    holdings: &Holdings,
    goal: &Goal,
) -> Result<Plan, Error> {
    let Some(found) = found else { return Ok(Plan::Leave(PhoneFile::Untouched)) };
    let listed = &holdings.contents.accounts;
    if *goal == Goal::Pull {
        let here: HashSet<_> = listed.iter().map(|entry| &entry.account.secret).collect();
        let removed = found.accounts.iter().filter(|account| !here.contains(&account.secret));
        return Ok(Plan::Pulled { not_revived: removed.map(|a| a.details.label()).collect() });
    }
    let unheld = holdings.never_held(&found.accounts);
    let labels = unheld.iter().map(|account| account.details.label());
    let lost: Vec<_> = labels.chain(found.bad_lines.iter().cloned()).collect();
    let (outcome, file) = found.successor(listed, *goal != Goal::Merge)?;
    Ok(match (goal, file) {
        (Goal::Push { .. }, None) => return Err(SyncError::WeakPhonePassword.into()),
        (Goal::Push { dropping }, _) if !lost.is_empty() && lost != *dropping => Plan::Ask(lost),
        // An empty file may be one that the phone is still uploading.
        (Goal::Merge, _)
            if !found.is_encrypted && (!lost.is_empty() || found.accounts.is_empty()) =>
        {
            Plan::Problem(SyncError::PhoneFileUnencrypted)
        }
        (Goal::Merge, Some(_)) if !lost.is_empty() => {
            Plan::Problem(SyncError::PhoneFileHasBadLines)
        }
        (_, Some(file)) => Plan::Write(outcome, file),
        (_, None) => Plan::Leave(outcome),
    })
}

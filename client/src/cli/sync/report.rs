//! Showing what a sync did, and how sync is doing.

use flauth_common::{
    Error,
    sync::{PhoneFile, Report, SyncError, SyncStatus, clock_warning},
};
use serde_json::json;

use crate::{
    cli::{
        Failure,
        output::{self, date},
    },
    text::{self, named},
};

/// A sync that was done only in part prints that part, and then fails.
pub(super) fn print(mut report: Report, json: bool) -> Result<(), Failure> {
    let left_out: &[String] = match &report.phone_file {
        PhoneFile::Written { left_out, .. } => left_out,
        PhoneFile::Untouched | PhoneFile::ReadOnly => &[],
    };
    if json {
        output::print_json(&json!({
            "added": report.added,
            "updated": report.updated,
            "removed": report.removed,
            "sent": report.sent,
            "phone_file": match report.phone_file {
                PhoneFile::Untouched => "untouched",
                PhoneFile::Written { .. } => "written",
                PhoneFile::ReadOnly => "read_only",
            },
            "left_out": left_out,
            "not_revived": report.not_revived,
            "clock_skew": report.clock_skew,
            "problems": report.problems.iter().map(ToString::to_string).collect::<Vec<_>>(),
        }))?;
    } else {
        lines(&report).into_iter().try_for_each(output::print)?;
        name(
            "Left out of the phone's file, as the phone would show wrong codes or none:",
            left_out,
        );
        name("Not taken, as they were removed before:", &report.not_revived);
    }
    if report.phone_file == PhoneFile::ReadOnly {
        output::say(text::sentence(&SyncError::WeakPhonePassword));
    }
    warn_of_clock(report.clock_skew);
    let last = report.problems.pop();
    report.problems.iter().for_each(|problem| output::say(text::sentence(problem)));
    last.map_or(Ok(()), |problem| Err(Error::Sync(problem).into()))
}

fn lines(report: &Report) -> Vec<String> {
    let came =
        [("Added", &report.added), ("Updated", &report.updated), ("Trashed", &report.removed)];
    let mut lines: Vec<_> = came
        .into_iter()
        .flat_map(|(verb, labels)| labels.iter().map(move |l| format!("{verb:8} {}", named(l))))
        .collect();
    if report.sent > 0 {
        lines.push(format!("Sent changes to {}.", text::counted(report.sent as usize, "account")));
    }
    if let PhoneFile::Written { accounts, .. } = report.phone_file {
        let accounts = text::counted(accounts as usize, "account");
        lines.push(format!("Wrote the phone's file with {accounts}."));
    }
    if lines.is_empty() && report.problems.is_empty() {
        lines.push("Nothing new.".to_owned());
    }
    lines
}

/// For a locked vault that has not synced from this folder. It may have been copied here.
pub(super) fn print_unknown(json: bool) -> Result<(), Failure> {
    if json {
        return print_status_json(None, false);
    }
    output::print(
        "No sync is on record here, but the vault is locked and may hold settings for one. Run \
         `flauthctl unlock` and ask again.",
    )
}

fn print_status_json(status: Option<&SyncStatus>, is_known: bool) -> Result<(), Failure> {
    let error = status.and_then(|status| status.last_error.as_ref());
    output::print_json(&json!({
        "known": is_known,
        "enabled": status.is_some(),
        "remote": status.and_then(|status| status.remote.as_ref()),
        "last_success": status.and_then(|status| status.last_success),
        "remote_modified": status.and_then(|status| status.remote_modified),
        "last_error": error.map(|(_, message)| message.to_string()),
        "last_error_at": error.map(|(at, _)| at),
        "unsent_since": status.and_then(|status| status.unsent_since),
        "clock_skew": status.and_then(|status| status.clock_skew),
    }))
}

pub(super) fn print_status(status: Option<&SyncStatus>, json: bool) -> Result<(), Failure> {
    if json {
        return print_status_json(status, true);
    }
    let Some(status) = status else { return output::print(text::sentence(&SyncError::NotSetUp)) };
    let error = status.last_error.as_ref().map(|(at, message)| format!("{}: {message}", date(*at)));
    let rows = [
        ("Remote", status.remote.clone(), "(shown while unlocked)"),
        ("Last success", status.last_success.map(date), "never"),
        ("Remote modified", status.remote_modified.map(date), "unknown"),
        ("Unsent changes", status.unsent_since.map(|at| format!("since {}", date(at))), "none"),
        ("Last error", error, "none"),
    ];
    let rows =
        rows.map(|(title, value, absent)| [title.to_owned(), value.unwrap_or(absent.into())]);
    output::print(output::table(None, &rows).join("\n"))?;
    warn_of_clock(status.clock_skew);
    Ok(())
}

fn name(heading: &str, labels: &[String]) {
    if !labels.is_empty() {
        output::say(heading);
        labels.iter().for_each(|label| output::say(format_args!("  {}", named(label))));
    }
}

fn warn_of_clock(skew: Option<i64>) {
    skew.into_iter().for_each(|skew| output::say(text::sentence(&clock_warning(skew))));
}

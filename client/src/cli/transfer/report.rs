//! Printing what became of an import.

use flauth_otp::import::MissingParts;
use serde_json::json;

use crate::{
    cli::{Failure, output},
    tasks::import::{Item, Report},
    text::named,
};

pub(super) fn print(report: &Report) -> Result<(), Failure> {
    let printed = output::print(lines(report));
    warn(report);
    printed
}

/// For before a question.
pub(super) fn say(report: &Report) {
    output::say(lines(report));
    warn(report);
}

fn lines(report: &Report) -> String {
    let verb = if report.dry_run { "Would add" } else { "Added" };
    let added = report.added.iter().map(|item| format!("{verb:9}  {}", named(&item.account)));
    let duplicates = report.duplicates.iter().map(|item| {
        let other = item.same_as.as_ref().filter(|other| **other != item.account);
        let other = other.map(|other| format!(", kept as {}", named(other)));
        format!("Duplicate  {}{}", named(&item.account), other.unwrap_or_default())
    });
    let verb = if report.dry_run { "Would move" } else { "Moved" };
    let removed = report.removed.iter().map(|it| format!("{verb:9}  {} to the trash", named(it)));
    let lines = added
        .chain(duplicates)
        .chain(removed)
        .chain(skipped_lines(report))
        .chain([report.summary()]);
    lines.collect::<Vec<_>>().join("\n")
}

pub(super) fn print_json(report: &Report) -> Result<(), Failure> {
    let gap = |gap: &MissingParts| json!({ "missing": gap.numbers, "of": gap.count });
    output::say(report.summary());
    warn(report);
    output::print_json(&json!({
        "added": report.added.len(),
        "duplicates": report.duplicates.len(),
        "skipped": report.skipped,
        "added_entries": report.added,
        "duplicate_entries": report.duplicates,
        "trashed": report.trashed,
        "removed": report.removed,
        "missing_parts": report.missing_parts.iter().map(gap).collect::<Vec<_>>(),
        "warnings": report.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "dry_run": report.dry_run,
    }))
}

fn skipped_lines(report: &Report) -> impl Iterator<Item = String> {
    report.skipped.iter().map(|Item { place, account, reason, .. }| {
        let reason = reason.map(|reason| reason.to_string()).unwrap_or_default();
        match account.as_str() {
            "" => format!("Skipped    {place}: {reason}"),
            account => format!("Skipped    {} ({place}): {reason}", named(account)),
        }
    })
}

fn warn(report: &Report) {
    report.warnings.iter().for_each(|warning| output::say(format_args!("Warning: {warning}.")));
}

//! What became of every entry in an import.

use flauth_otp::{
    Account, Kind,
    import::{self, Contents, MissingParts, Place, Warning},
};
use flauth_proto::{AccountId, AccountInfo, AddOutcome, Request};
use serde::Serialize;
use serde_json::json;

use super::Source;
use crate::{
    cli::{Failure, Session, output},
    text::{self, counted, named},
};

/// A file that has been read.
pub(super) struct Opened {
    pub(super) source: Source,
    pub(super) format: &'static str,
    pub(super) is_plain: bool,
    pub(super) contents: Contents,
}

impl Opened {
    /// A file that may be the only copy of some secret is not to be deleted yet.
    pub(super) fn advise_on_deleting(&self) {
        let Contents { entries, skipped, warnings, .. } = &self.contents;
        let may_hold_more =
            |warning: &Warning| matches!(warning, Warning::UnreadCode | Warning::CutTransfer(_));
        if !self.is_plain {
            return;
        }
        if !skipped.is_empty() || warnings.iter().any(may_hold_more) {
            self.source.remind_to_keep();
        } else if !entries.is_empty() {
            self.source.remind_to_delete();
        }
    }
}

/// One entry. Its texts are as the file had them.
#[derive(Serialize)]
struct Item {
    #[serde(rename = "where")]
    place: String,
    account: String,
    /// Why it was skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// The account that it duplicates.
    #[serde(skip_serializing_if = "Option::is_none")]
    same_as: Option<String>,
}

#[derive(Default)]
pub(super) struct Report {
    dry_run: bool,
    added: Vec<Item>,
    duplicates: Vec<Item>,
    skipped: Vec<Item>,
    trashed: usize,
    missing_parts: Vec<MissingParts>,
    warnings: Vec<String>,
    /// The files' counters for HOTP accounts that were there already.
    counters: Vec<(AccountId, u64)>,
}

impl Report {
    /// `outcomes` has one for each usable entry of the files, in order.
    pub(super) fn new(files: &[Opened], outcomes: Vec<AddOutcome>, dry_run: bool) -> Self {
        let parts: Vec<_> = files.iter().flat_map(|file| &file.contents.parts).copied().collect();
        let missing_parts = import::missing_parts(&parts);
        let warnings = missing_parts.iter().map(describe_gap).collect();
        let mut report = Self { dry_run, missing_parts, warnings, ..Self::default() };
        let mut outcomes = outcomes.into_iter();
        for file in files {
            report.record(file, &mut outcomes);
        }
        report
    }

    fn record(&mut self, file: &Opened, outcomes: impl Iterator<Item = AddOutcome>) {
        let Opened { source, format, contents, .. } = file;
        let item = |place: Place, account| Item {
            place: format!("{source}, {place}"),
            account,
            reason: None,
            same_as: None,
        };
        for (entry, outcome) in contents.entries.iter().zip(outcomes) {
            let item = item(entry.place, entry.account.details.label());
            match outcome {
                AddOutcome::Added { same_secret_as, .. } => {
                    let Account { details, params, .. } = &entry.account;
                    if details.is_named_steam() && matches!(params.kind, Kind::Totp { .. }) {
                        self.warnings.push(format!(
                            "{} is set to decimal codes, which Steam refuses. If it is Steam's, \
                             use `flauthctl edit` with `--kind steam`",
                            named(&item.account)
                        ));
                    }
                    self.warnings.extend(same_secret_as.map(|other| {
                        let (new, other) = (named(&item.account), named(&other));
                        format!("{new} has the same secret as {other}, with other parameters")
                    }));
                    self.added.push(item);
                }
                AddOutcome::Duplicate { id, label } => {
                    let counter = entry.account.params.kind.counter();
                    self.counters.extend(counter.map(|counter| (id, counter)));
                    self.duplicates.push(Item { same_as: Some(label), ..item });
                }
                AddOutcome::Refused(error) => {
                    self.skipped.push(Item { reason: Some(error.to_string()), ..item });
                }
            }
        }
        self.skipped.extend(contents.skipped.iter().map(|entry| Item {
            reason: Some(entry.reason.to_string()),
            ..item(entry.place, entry.label.clone())
        }));
        self.trashed += contents.trashed;
        self.warnings.extend(contents.warnings.iter().map(|warning| match warning {
            Warning::GuessedEncoding(_) => {
                format!("{source}: {warning}. If the names look wrong, use --encoding")
            }
            _ => format!("{source}: {warning}"),
        }));
        if contents.entries.len() + contents.skipped.len() + contents.trashed == 0 {
            self.warnings.push(format!("{source} ({format}) holds no two-factor accounts"));
        }
    }

    /// A duplicate keeps its counter. If the other app's is further on, those codes are used up.
    pub(super) fn compare_counters(&mut self, session: &mut Session) {
        if self.counters.is_empty() {
            return;
        }
        // The import is done, and its report matters more than this.
        let listed = session.call_once::<Vec<AccountInfo>>(&Request::List { query: String::new() });
        for AccountInfo { id, details, params } in listed.unwrap_or_default() {
            let in_files = self.counters.iter().filter(|(same, _)| *same == id);
            if let Some(ahead) = in_files.map(|(_, counter)| *counter).max()
                && params.kind.counter() < Some(ahead)
            {
                self.warnings.push(format!(
                    "{} is further on in the file, so its next codes here may be used up. Run \
                     `flauthctl edit {id} --counter {ahead}`",
                    text::label(&details)
                ));
            }
        }
    }

    pub(super) fn print(&self) -> Result<(), Failure> {
        let verb = if self.dry_run { "Would add" } else { "Added" };
        let added = self.added.iter().map(|item| format!("{verb:9}  {}", named(&item.account)));
        let duplicates = self.duplicates.iter().map(|item| {
            let other = item.same_as.as_ref().filter(|other| **other != item.account);
            let other = other.map(|other| format!(", kept as {}", named(other)));
            format!("Duplicate  {}{}", named(&item.account), other.unwrap_or_default())
        });
        let lines = added.chain(duplicates).chain(self.skipped_lines()).chain([self.summary()]);
        let printed = output::print(lines.collect::<Vec<_>>().join("\n"));
        self.warn();
        printed
    }

    pub(super) fn print_json(&self) -> Result<(), Failure> {
        let gap = |gap: &MissingParts| json!({ "missing": gap.numbers, "of": gap.count });
        output::say(self.summary());
        self.warn();
        output::print_json(&json!({
            "added": self.added.len(),
            "duplicates": self.duplicates.len(),
            "skipped": self.skipped,
            "added_entries": self.added,
            "duplicate_entries": self.duplicates,
            "trashed": self.trashed,
            "missing_parts": self.missing_parts.iter().map(gap).collect::<Vec<_>>(),
            "warnings": self.warnings,
            "dry_run": self.dry_run,
        }))
    }

    fn skipped_lines(&self) -> impl Iterator<Item = String> {
        self.skipped.iter().map(|Item { place, account, reason, .. }| {
            let reason = reason.as_deref().unwrap_or_default();
            match account.as_str() {
                "" => format!("Skipped    {place}: {reason}"),
                account => format!("Skipped    {} ({place}): {reason}", named(account)),
            }
        })
    }

    fn summary(&self) -> String {
        let (added, skipped) = (counted(self.added.len(), "account"), self.skipped.len());
        let duplicates = counted(self.duplicates.len(), "duplicate");
        let verb = if self.dry_run { "would be added" } else { "added" };
        let mut summary = format!("{added} {verb}, {duplicates}, {skipped} skipped");
        if self.trashed > 0 {
            summary += &format!(", {} left in the other app's trash", self.trashed);
        }
        summary + if self.dry_run { ". Nothing was changed." } else { "." }
    }

    fn warn(&self) {
        self.warnings.iter().for_each(|warning| output::say(format_args!("Warning: {warning}.")));
    }
}

pub(crate) fn describe_gap(MissingParts { numbers, count }: &MissingParts) -> String {
    let list = numbers.iter().map(u16::to_string).collect::<Vec<_>>().join(", ");
    let (parts, are, them) =
        if numbers.len() == 1 { ("part", "is", "it") } else { ("parts", "are", "them") };
    format!(
        "{parts} {list} of the {count} in this Google Authenticator transfer {are} missing. \
         Import {them} too, unless you already have"
    )
}

//! What became of every entry in an import.

use flauth_common::{AccountId, AccountInfo, AddOutcome, backup::Restored};
use flauth_otp::{
    Details, Params,
    import::{self, MissingParts, Reason},
};
use serde::{Serialize, Serializer};

use super::{Caution, Opened, Source};
use crate::{
    connection::Connection,
    tasks::add::is_decimal_steam,
    text::{self, counted, named},
};

/// One entry. Its texts are as the file had them.
#[derive(Serialize)]
pub struct Item {
    #[serde(rename = "where")]
    pub place: String,
    pub account: String,
    /// Why it was skipped.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "in_words")]
    pub reason: Option<Reason>,
    /// The account that it duplicates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) same_as: Option<String>,
}

fn in_words<S: Serializer>(reason: &Option<Reason>, serializer: S) -> Result<S::Ok, S::Error> {
    reason.map(|reason| reason.to_string()).serialize(serializer)
}

#[derive(Default)]
pub struct Report {
    pub dry_run: bool,
    pub added: Vec<Item>,
    pub duplicates: Vec<Item>,
    pub skipped: Vec<Item>,
    pub trashed: usize,
    /// How many of a backup's removed accounts went into our trash.
    pub restored_to_trash: usize,
    /// The labels of the accounts that an exact restore moved to the trash.
    pub removed: Vec<String>,
    pub(crate) missing_parts: Vec<MissingParts>,
    pub warnings: Vec<Caution>,
    /// The files' counters for HOTP accounts that were there already.
    counters: Vec<(AccountId, u64)>,
}

impl Report {
    /// `outcomes` has one for each usable entry of the files, in order.
    pub(super) fn new(files: &[Opened], outcomes: Vec<AddOutcome>, dry_run: bool) -> Self {
        let parts: Vec<_> = files.iter().flat_map(|file| &file.contents.parts).copied().collect();
        let missing_parts = import::missing_parts(&parts);
        let warnings = missing_parts.iter().cloned().map(Caution::MissingParts).collect();
        let mut report = Self { dry_run, missing_parts, warnings, ..Self::default() };
        let mut outcomes = outcomes.into_iter();
        for file in files {
            report.record(file, &mut outcomes);
        }
        report
    }

    pub(in crate::tasks) fn of_backup(
        daemon: &mut Connection,
        source: &Source,
        restored: Restored,
        dry_run: bool,
    ) -> Self {
        let restored_to_trash = restored.trashed as usize;
        let removed = restored.removed.iter().map(|account| account.details.label()).collect();
        let mut report = Self { dry_run, restored_to_trash, removed, ..Self::default() };
        for (number, (AccountInfo { details, params, .. }, outcome)) in (1..).zip(restored.accounts)
        {
            report.record_outcome(format!("{source}, entry {number}"), &details, &params, outcome);
        }
        let note = |it: &AccountInfo| Caution::LaterNote { account: text::label(&it.details) };
        report.warnings.extend(restored.noted.iter().map(note));
        report.compare_counters(daemon);
        report
    }

    fn record(&mut self, file: &Opened, outcomes: impl Iterator<Item = AddOutcome>) {
        let Opened { source, format, contents, .. } = file;
        for (entry, outcome) in contents.entries.iter().zip(outcomes) {
            let (place, account) = (format!("{source}, {}", entry.place), &entry.account);
            self.record_outcome(place, &account.details, &account.params, outcome);
        }
        self.skipped.extend(contents.skipped.iter().map(|entry| Item {
            place: format!("{source}, {}", entry.place),
            account: entry.label.clone(),
            reason: Some(entry.reason),
            same_as: None,
        }));
        self.trashed += contents.trashed;
        let in_file = |warning| Caution::InFile { file: source.to_string(), warning };
        self.warnings.extend(contents.warnings.iter().copied().map(in_file));
        if contents.entries.len() + contents.skipped.len() + contents.trashed == 0 {
            self.warnings.push(Caution::NoAccounts { file: source.to_string(), format });
        }
    }

    fn record_outcome(
        &mut self,
        place: String,
        details: &Details,
        params: &Params,
        outcome: AddOutcome,
    ) {
        let item = Item { place, account: details.label(), reason: None, same_as: None };
        match outcome {
            AddOutcome::Added { same_secret_as, .. } => {
                let account = named(&item.account);
                if is_decimal_steam(details, params) {
                    self.warnings.push(Caution::DecimalSteam { account: account.clone() });
                }
                let other = same_secret_as.as_deref().map(named);
                self.warnings.extend(other.map(|other| Caution::SameSecret { account, other }));
                self.added.push(item);
            }
            AddOutcome::Duplicate { id, label } => {
                let counter = params.kind.counter();
                self.counters.extend(counter.map(|counter| (id, counter)));
                self.duplicates.push(Item { same_as: Some(label), ..item });
            }
            AddOutcome::Refused(error) => {
                self.skipped.push(Item { reason: Some(error.into()), ..item });
            }
        }
    }

    /// A duplicate keeps its counter. If the other app's is further on, those codes are used up.
    pub(super) fn compare_counters(&mut self, daemon: &mut Connection) {
        if self.counters.is_empty() {
            return;
        }
        // The import is done, and its report matters more than this.
        for AccountInfo { id, details, params, .. } in daemon.list("").unwrap_or_default() {
            let in_files = self.counters.iter().filter(|(same, _)| *same == id);
            if let Some(ahead) = in_files.map(|(_, counter)| *counter).max()
                && params.kind.counter() < Some(ahead)
            {
                let account = text::label(&details);
                self.warnings.push(Caution::CounterAhead { account, id, counter: ahead });
            }
        }
    }

    /// Whether it changes anything but the list and the trash.
    pub fn has_notes(&self) -> bool {
        self.warnings.iter().any(|caution| matches!(caution, Caution::LaterNote { .. }))
    }

    pub(crate) fn summary(&self) -> String {
        let (added, skipped) = (counted(self.added.len(), "account"), self.skipped.len());
        let duplicates = counted(self.duplicates.len(), "duplicate");
        let verb = if self.dry_run { "would be added" } else { "added" };
        let mut summary = format!("{added} {verb}, {duplicates}, {skipped} skipped");
        if self.trashed > 0 {
            summary += &format!(", {} left in the other app's trash", self.trashed);
        }
        if !self.removed.is_empty() {
            let verb = if self.dry_run { "would be moved" } else { "moved" };
            summary += &format!(", {} {verb} to the trash", self.removed.len());
        }
        if self.restored_to_trash > 0 {
            summary += &format!(", and {} for the trash", self.restored_to_trash);
        }
        summary + if self.dry_run { ". Nothing was changed." } else { "." }
    }
}

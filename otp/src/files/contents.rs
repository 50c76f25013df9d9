//! What was found in a file.

use std::fmt;

use super::{FileError, Limit, transfer::Part};
use crate::{
    Account, AccountError, Details, MAX_ACCOUNTS, Params, Secret,
    account::{MAX_LABEL_BYTES, MAX_NOTE_BYTES, MAX_TAGS},
};

/// Every entry of a file, in the file's order. Duplicates are still there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contents {
    /// The usable entries.
    pub entries: Vec<Entry>,
    /// The others.
    pub skipped: Vec<Skipped>,
    /// How many entries the other app had in its trash. They are in neither list.
    pub trashed: usize,
    /// Which parts of Google Authenticator transfers the file holds.
    pub parts: Vec<Part>,
    /// What the user should check.
    pub warnings: Vec<Warning>,
}

/// A valid account, and where it was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Where it was.
    pub place: Place,
    /// The account.
    pub account: Account,
}

/// An entry that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// Where it was.
    pub place: Place,
    /// Its issuer and name, not escaped. Empty where they cannot be told from a secret.
    pub label: String,
    /// Why.
    pub reason: Reason,
}

/// A place in a file. Everything counts from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The QR code in a picture, in reading order.
    pub code: Option<usize>,
    /// The line of text.
    pub line: Option<usize>,
    /// The entry in a list, or in that code or line.
    pub entry: Option<usize>,
}

impl Place {
    pub(crate) fn line(number: usize) -> Self {
        Self { line: Some(number), ..Self::default() }
    }

    pub(crate) fn entry(number: usize) -> Self {
        Self { entry: Some(number), ..Self::default() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = [("QR code", self.code), ("line", self.line), ("entry", self.entry)];
        let named = steps.iter().filter_map(|(unit, at)| at.map(|at| format!("{unit} {at}")));
        f.write_str(&named.collect::<Vec<_>>().join(", "))
    }
}

/// Why an entry cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum Reason {
    #[error(transparent)]
    Account(#[from] AccountError),
    #[error("the secret is not in the form that this format uses")]
    MalformedSecret,
    #[error("the secret is still encrypted; export the database as XML or CSV from KeePassXC")]
    ProtectedSecret,
    #[error("the transfer code is damaged or cut short; scan or copy it again")]
    DamagedTransfer,
    #[error(
        "the row's fields do not line up with the header; it is cut short, or has a stray separator \
         or quote"
    )]
    MisalignedRow,
    #[error(
        "the URI is cut short, or seems to go on in the next line; put all of it on one line, or \
         start the next with # if that is something else"
    )]
    BrokenUri,
    #[error("the URI stands among other fields; put it on a line of its own")]
    InARecord,
    #[error(
        "a custom field holds an otpauth:// URI; if it is still in use, give it to `flauthctl add`"
    )]
    InACustomField,
}

/// Something that may not have come through as the user meant it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum Warning {
    #[error("the file is not UTF-8 and names no code page, so it was read as {0}")]
    GuessedEncoding(&'static str),
    #[error("some bytes are not valid {0}, and became \u{fffd}; check the names")]
    InvalidBytes(&'static str),
    #[error("{0}: the note, groups or sites were too long, and were shortened")]
    Shortened(Place),
    #[error("the picture seems to hold another QR code, which could not be read")]
    UnreadCode,
    #[error("{0}: the issuer or the name could not be read exactly; check it")]
    UnsureName(Place),
    #[error(
        "{0}: the transfer code lacks its end, so accounts may be missing; scan or copy it again"
    )]
    CutTransfer(Place),
}

impl Contents {
    /// The usable entries' accounts.
    pub fn into_accounts(self) -> Vec<Account> {
        self.entries.into_iter().map(|entry| entry.account).collect()
    }

    /// Records an entry, as usable or as skipped.
    pub(crate) fn add(
        &mut self,
        place: Place,
        mut details: Details,
        key: Result<(Params, Secret), Reason>,
    ) -> Result<(), FileError> {
        if self.entries.len() + self.skipped.len() >= MAX_ACCOUNTS {
            return Err(FileError::Beyond(Limit::Entries));
        }
        let mut label = details.label();
        // A long note must not cost the account.
        let shortened = tidy_tags(&mut details.groups)
            | tidy_tags(&mut details.sites)
            | shorten(&mut details.note, MAX_NOTE_BYTES);
        let account = key.and_then(|(params, secret)| {
            let account = Account { details, params, secret };
            account.validate()?;
            Ok(account)
        });
        match account {
            Ok(account) => {
                self.warnings.extend(shortened.then_some(Warning::Shortened(place)));
                self.entries.push(Entry { place, account });
            }
            Err(reason) => {
                shorten(&mut label, 100);
                self.skipped.push(Skipped { place, label, reason });
            }
        }
        Ok(())
    }

    /// Records an entry of which not even the name is known.
    pub(crate) fn skip(&mut self, place: Place, reason: Reason) -> Result<(), FileError> {
        self.add(place, Details::default(), Err(reason))
    }
}

/// Whether anything was cut off.
fn shorten(text: &mut String, max_bytes: usize) -> bool {
    let too_long = text.len() > max_bytes;
    text.truncate(text.floor_char_boundary(max_bytes));
    too_long
}

/// Drops blank and repeated tags, and says whether more than that had to go.
fn tidy_tags(tags: &mut Vec<String>) -> bool {
    let mut shortened = false;
    for tag in std::mem::take(tags) {
        let mut tag = tag.trim().to_owned();
        shortened |= shorten(&mut tag, MAX_LABEL_BYTES);
        if !tag.is_empty() && !tags.contains(&tag) {
            if tags.len() == MAX_TAGS {
                return true;
            }
            tags.push(tag);
        }
    }
    shortened
}

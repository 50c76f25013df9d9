//! The log of who did what.
//!
//! It must be writable while the vault is locked, so it is not sealed as a whole. Accounts appear
//! as their random ids, which only the open vault can name, and web origins are sealed.

mod changes;
mod file;

use std::{collections::HashSet, path::Path};

use flauth_common::{
    AccountId, Error, Warning,
    log::{Log, LogEntry},
};
use serde::{Deserialize, Serialize};

pub(crate) use self::changes::changes;
use self::file::LogFile;
use crate::{
    system::{
        clock,
        crypto::{Hex, Key},
        files,
    },
    vault::Contents,
};

/// An import or an export is one line, however large.
const MAX_IDS: usize = 20;
/// Origins are padded to a multiple of this, so that a length does not give the site away.
const ORIGIN_BLOCK: usize = 64;

tokio::task_local! {
    /// The program behind the request that this task is serving.
    pub(crate) static PROGRAM: Option<String>;
}

/// The names are in `docs/automation.md`, and scripts depend on them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Happening {
    Unlock,
    FailedTry,
    Lockout,
    Lock,
    Code,
    CodesShown,
    Add,
    Edit,
    Reorder,
    Remove,
    Restore,
    Destroy,
    Export,
    KeysChanged,
    VaultRestored,
    Sync,
    Backup,
    TokenCreated,
    TokenRefreshed,
    TokenRevoked,
    TokenRefused,
}

/// One line of the file. It is read back with `E` as text.
#[derive(Serialize, Deserialize)]
pub(crate) struct Record<E = Happening> {
    time: u64,
    event: E,
    #[serde(skip_serializing_if = "Option::is_none")]
    detail: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    accounts: Vec<AccountId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    program: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    origin: Option<Hex>,
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<String>,
}

impl Record {
    pub(crate) fn new(event: Happening) -> Self {
        let program = PROGRAM.try_with(Clone::clone).ok().flatten();
        let time = clock::unix_seconds();
        Self {
            time,
            event,
            detail: None,
            accounts: Vec::new(),
            count: None,
            program,
            origin: None,
            token: None,
        }
    }

    /// It is stored in the clear, hence never text that a user gave.
    pub(crate) fn detail(self, detail: &'static str) -> Self {
        Self { detail: Some(detail.to_owned()), ..self }
    }

    pub(crate) fn accounts(self, ids: impl IntoIterator<Item = AccountId>) -> Self {
        let mut accounts: Vec<_> = ids.into_iter().collect();
        let count = u32::try_from(accounts.len()).ok().filter(|_| accounts.len() > MAX_IDS);
        accounts.truncate(MAX_IDS);
        Self { accounts, count, ..self }
    }

    pub(crate) fn origin(self, origin: &str, log_key: Option<Key>) -> Self {
        let padded = format!("{origin:0$}", origin.len().next_multiple_of(ORIGIN_BLOCK));
        Self {
            origin: log_key.and_then(|key| key.seal(padded.as_bytes(), &[]).ok()).map(Hex),
            ..self
        }
    }

    pub(crate) fn token(self, name: &str) -> Self {
        Self { token: Some(name.to_owned()), ..self }
    }

    /// For what no request asked for, though one may have been first to notice it.
    pub(crate) fn by_nobody(self) -> Self {
        Self { program: None, ..self }
    }
}

pub(crate) struct Audit {
    file: LogFile,
    /// Why the last entry is not in it.
    trouble: Option<Error>,
}

impl Audit {
    pub(crate) fn new(folder: &Path) -> Self {
        Self { file: LogFile::new(folder), trouble: None }
    }

    /// A log that cannot be written does not keep the owner from their codes.
    pub(crate) fn write(&mut self, record: &Record) {
        if record.event == Happening::Unlock {
            // The file may have been removed or replaced meanwhile.
            self.file.close();
        }
        let line = serde_json::to_vec(record).map_err(Into::into);
        let written = line.and_then(|line| self.file.append(line));
        self.trouble = written.map_err(files::failed("write", self.file.path())).err();
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        self.trouble.clone().map(Warning::LogIncomplete)
    }

    pub(crate) fn read(&self, since: u64, contents: &Contents) -> Result<Log, Error> {
        let (text, key) = (self.file.read()?, contents.log_key());
        let open = |sealed: Hex| {
            let padded = key.as_ref()?.open(&sealed.0, &[])?;
            Some(String::from_utf8_lossy(&padded).trim_end().to_owned())
        };
        // A line that a crash cut short is passed over.
        let records =
            text.split(|byte| *byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok());
        let entries: Vec<LogEntry> = records
            .filter(|record: &Record<String>| record.time >= since)
            .map(|Record { time, event, detail, accounts, count, program, origin, token }| {
                LogEntry {
                    count: count.unwrap_or(accounts.len() as u32),
                    origin: origin.and_then(open),
                    time,
                    event,
                    detail,
                    accounts,
                    program,
                    token,
                }
            })
            .collect();
        let named: HashSet<_> = entries.iter().flat_map(|entry| &entry.accounts).collect();
        let known =
            contents.accounts.iter().chain(&contents.trash).filter(|e| named.contains(&e.id));
        let labels = known.map(|entry| (entry.id, entry.account.details.label())).collect();
        Ok(Log { entries, labels })
    }
}

//! Sync between machines and with the phone app. `docs/sync-reference.md` is the reference.
//!
//! `pace` decides when, a `remote` holds the files, and `merge` decides what the vault holds
//! afterwards. `service::sync` carries a sync out with them.

pub(crate) mod journal;
pub(crate) mod machine_file;
pub(crate) mod machines;
pub(crate) mod merge;
pub(crate) mod pace;
pub(crate) mod phone;
pub(crate) mod plan;
pub(crate) mod remote;
pub(crate) mod set_aside;
pub(crate) mod setup;

use std::{cell::RefCell, path::PathBuf};

use flauth_common::{Paths, Warning};
use tokio::sync::{Mutex, Notify};

use self::{journal::Journal, pace::Pace};
use crate::{
    system::clock,
    vault::{Contents, sync_data::Stored},
};

/// What sync keeps while the daemon runs. None of it is secret.
pub(crate) struct Runner {
    pub(crate) vault_folder: PathBuf,
    pub(crate) journal: Journal,
    pub(crate) pace: RefCell<Pace>,
    /// Held by the one sync that runs.
    pub(crate) turn: Mutex<()>,
    /// Tells all that wait on it that sync was set up or turned off.
    pub(crate) relinked: Notify,
    /// Tells the background task that the pace changed.
    pub(crate) replan: Notify,
}

impl Runner {
    pub(crate) fn new(paths: &Paths) -> Self {
        Self {
            vault_folder: paths.data.clone(),
            journal: Journal::load(paths.data.join("sync.json")),
            pace: RefCell::default(),
            turn: Mutex::new(()),
            relinked: Notify::new(),
            replan: Notify::new(),
        }
    }

    /// It is known while the vault is locked too.
    pub(crate) fn is_on(&self) -> bool {
        self.journal.read(|_| ()).is_some()
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        let noted = self.journal.read(|notes| notes.warning(clock::unix_seconds())).flatten();
        noted.or_else(|| set_aside::warning(&self.vault_folder))
    }

    /// Called once the vault holds sync as stopped. It ends any sync under way.
    pub(crate) fn stopped_by_rekey(&self) {
        self.journal.note_stop(clock::unix_seconds());
        self.relinked.notify_waiters();
    }

    pub(crate) fn own_name(&self) -> String {
        machines::own_name(&self.vault_folder)
    }

    /// Whether any of the vault's `edits` has yet to be sent.
    pub(crate) fn note_edits(&self, edits: u64) -> bool {
        let unsent = self.journal.read(|notes| notes.sent_edits) != Some(edits);
        self.journal.update(|notes| {
            notes.unsent_since =
                unsent.then(|| notes.unsent_since.unwrap_or(clock::unix_seconds()));
        });
        unsent
    }
}

/// Called with every change made on this machine, before it is saved.
pub(crate) fn record_edits(old: &Contents, new: &mut Contents) {
    let Contents { accounts, trash, sync: Stored { link, stopped, marks, .. }, .. } = new;
    match link.as_mut().or(stopped.as_mut()) {
        _ if (&old.accounts, &old.trash) == (accounts, trash) => {}
        Some(link) => {
            marks.note(old, accounts, trash, clock::unix_milliseconds());
            link.edits = link.edits.wrapping_add(1);
        }
        None => marks.note_while_off(old, accounts, trash, clock::unix_milliseconds()),
    }
}

/// The fuzz target `webdav`.
#[cfg(fuzzing)]
pub fn fuzz_remote(bytes: &[u8]) {
    remote::listing::parse(bytes);
    let _ = machine_file::split(&crate::system::crypto::with_checksum(bytes));
}

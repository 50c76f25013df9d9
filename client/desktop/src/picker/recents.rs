//! Which accounts were used last. The daemon's log knows, so nothing more is stored.

use std::{
    collections::HashMap,
    sync::{Arc, OnceLock},
};

use flauth_client::{connection::as_owner, tasks::live::Snapshot, text};
use flauth_common::AccountId;

const REMEMBERED_SECONDS: u64 = 60 * 24 * 3600;

/// The higher, the later an account's code was last taken.
pub(super) type Ranks = Arc<HashMap<AccountId, usize>>;

#[derive(Default)]
pub(super) struct Recents(OnceLock<Ranks>);

impl Recents {
    /// Read once, so that the order does not change under the user's hands.
    pub(super) fn of(&self, snapshot: &Snapshot) -> Ranks {
        match snapshot.open_accounts() {
            Some(_) => Arc::clone(self.0.get_or_init(read)),
            None => Ranks::default(),
        }
    }
}

fn read() -> Ranks {
    let since = text::since_unix_epoch().as_secs().saturating_sub(REMEMBERED_SECONDS);
    let entries = as_owner(|daemon| daemon.log(since)).map(|log| log.entries).unwrap_or_default();
    // A script's token says nothing of what the user wants next.
    let taken = entries.iter().filter(|entry| entry.event == "code" && entry.token.is_none());
    Arc::new(taken.flat_map(|entry| entry.accounts.iter().copied()).zip(1..).collect())
}

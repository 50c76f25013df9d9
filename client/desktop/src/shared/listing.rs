//! Accounts in an order, narrowed by a search, with one selected.

use std::sync::Arc;

use flauth_common::{AccountId, AccountInfo};
use flauth_otp::{Details, search::Index};

#[derive(Default)]
pub(crate) struct Listing {
    /// In the vault's order.
    accounts: Arc<[AccountInfo]>,
    /// Places in `accounts`, as an empty search shows them. The index has the same order.
    order: Vec<usize>,
    index: Index,
    shown: Vec<usize>,
    selected: usize,
}

impl Listing {
    /// Lower ranks come first. Nothing shows until it is narrowed.
    pub(crate) fn new<R: Ord>(
        accounts: Arc<[AccountInfo]>,
        rank: impl Fn(&AccountInfo) -> R,
    ) -> Self {
        let mut order: Vec<_> = (0..accounts.len()).collect();
        order.sort_by_cached_key(|at| rank(&accounts[*at]));
        let index = Index::new(order.iter().map(|at| (String::new(), &accounts[*at].details)));
        Self { accounts, order, index, shown: Vec::new(), selected: 0 }
    }

    /// The best match is then selected.
    pub(crate) fn narrow(&mut self, query: &str, keep: impl Fn(&Details) -> bool) {
        let matches = self.index.ranked(query).into_iter().map(|at| self.order[at]);
        self.shown = matches.filter(|at| keep(&self.accounts[*at].details)).collect();
        self.selected = 0;
    }

    pub(crate) fn all(&self) -> &Arc<[AccountInfo]> {
        &self.accounts
    }

    pub(crate) fn count(&self) -> usize {
        self.shown.len()
    }

    pub(crate) fn at(&self, position: usize) -> Option<&AccountInfo> {
        self.accounts.get(self.place_in_vault(position)?)
    }

    pub(crate) fn place_in_vault(&self, position: usize) -> Option<usize> {
        self.shown.get(position).copied()
    }

    pub(crate) fn position_of(&self, id: AccountId) -> Option<usize> {
        self.shown.iter().position(|at| self.accounts[*at].id == id)
    }

    pub(crate) fn selected(&self) -> usize {
        self.selected
    }

    pub(crate) fn select(&mut self, position: usize) {
        self.selected = position.min(self.count().saturating_sub(1));
    }

    pub(crate) fn step(&mut self, by: i32) {
        self.select(self.selected.saturating_add_signed(by as isize));
    }
}

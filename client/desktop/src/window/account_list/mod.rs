//! The rules of the window's list: what the search and the groups show, what stays selected, and
//! where a moved account goes. Nothing here draws.

#[cfg(test)]
mod tests;

use std::{collections::BTreeSet, sync::Arc};

use flauth_common::{AccountId, AccountInfo};

use crate::shared::listing::Listing;

/// More chips than this would slow the list. The search finds the other groups' accounts.
const MAX_GROUPS: usize = 60;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Filter {
    #[default]
    All,
    Favourites,
    Group(String),
}

#[derive(Default)]
pub(crate) struct AccountList {
    pub(crate) listing: Listing,
    pub(super) query: String,
    /// There are none unless some account is in a group.
    pub(super) filters: Vec<Filter>,
    filter: Filter,
    /// An account to select once it is there.
    awaited: Option<AccountId>,
}

impl AccountList {
    /// The selection stays on its account, or else in its place. Gives whether it has moved.
    pub(super) fn set_accounts(&mut self, accounts: Arc<[AccountInfo]>) -> bool {
        let (position, selected) = (self.listing.selected(), self.selected().map(|old| old.id));
        let groups: BTreeSet<_> = accounts.iter().flat_map(|new| &new.details.groups).collect();
        let has_favourites = accounts.iter().any(|account| account.details.favourite);
        self.filters = match groups.is_empty() {
            true => Vec::new(),
            false => [Filter::All]
                .into_iter()
                .chain(has_favourites.then_some(Filter::Favourites))
                .collect(),
        };
        self.filters.extend(groups.into_iter().take(MAX_GROUPS).cloned().map(Filter::Group));
        if !self.filters.contains(&self.filter) {
            self.filter = Filter::All;
        }
        self.listing = Listing::new(accounts, |account| !account.details.favourite);
        self.narrow();
        let awaited = self.awaited.and_then(|id| self.listing.position_of(id));
        self.awaited = self.awaited.filter(|_| awaited.is_none());
        let kept = awaited.or_else(|| self.listing.position_of(selected?));
        self.listing.select(kept.unwrap_or(position));
        awaited.is_some() || kept != Some(position)
    }

    pub(super) fn search(&mut self, query: &str) {
        query.clone_into(&mut self.query);
        self.narrow();
    }

    pub(super) fn choose_filter(&mut self, chip: usize) {
        self.filter = self.filters.get(chip).cloned().unwrap_or_default();
        self.narrow();
    }

    pub(super) fn chosen_filter(&self) -> usize {
        self.filters.iter().position(|filter| *filter == self.filter).unwrap_or(0)
    }

    /// The next [`Self::set_accounts`] that has this account selects it, whatever was searched for.
    pub(super) fn wait_for(&mut self, id: AccountId) {
        (self.query, self.filter, self.awaited) = (String::new(), Filter::All, Some(id));
    }

    pub(crate) fn selected(&self) -> Option<&AccountInfo> {
        self.listing.at(self.listing.selected())
    }

    pub(crate) fn find(&self, id: AccountId) -> Option<&AccountInfo> {
        self.listing.all().iter().find(|account| account.id == id)
    }

    /// The place in the vault's order that puts the account at `from` where the one at `to` is.
    /// Favourites come first whatever their place, so nothing moves in or out of them.
    pub(crate) fn destination(&self, from: usize, to: usize) -> Option<(AccountId, u32)> {
        let moved = self.listing.at(from).filter(|_| self.query.is_empty())?;
        let is_peer = |at: &usize| {
            self.listing
                .at(*at)
                .is_some_and(|other| other.details.favourite == moved.details.favourite)
        };
        let to = if to < from { (to..from).find(is_peer) } else { (from + 1..=to).rfind(is_peer) }?;
        Some((moved.id, self.listing.place_in_vault(to)?.try_into().ok()?))
    }

    fn narrow(&mut self) {
        self.listing.narrow(&self.query, |details| match &self.filter {
            Filter::All => true,
            Filter::Favourites => details.favourite,
            Filter::Group(name) => details.groups.contains(name),
        });
    }
}

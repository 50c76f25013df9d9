//! The accounts on show: the filter, the selection and the codes.

use std::{collections::HashMap, ops::Range, sync::Arc};

use flauth_common::{AccountId, AccountInfo, Preview};
use flauth_otp::search::Index;
use unicode_width::UnicodeWidthStr;

use crate::text;

/// It exists only while the vault is open.
pub(super) struct List {
    pub(super) accounts: Arc<[AccountInfo]>,
    index: Index,
    /// Positions in `accounts`, in the order shown.
    matches: Vec<usize>,
    /// A position in `matches`, as are those in `window`.
    cursor: usize,
    window: Range<usize>,
    pub(super) is_revealed: bool,
    /// `None` for an account that the daemon gave no code for.
    previews: HashMap<AccountId, Option<Preview>>,
    /// The widest issuer, name and code, so that the columns stay put.
    pub(super) widths: [usize; 3],
}

pub(super) struct Row<'a> {
    pub(super) account: &'a AccountInfo,
    pub(super) is_selected: bool,
    pub(super) preview: Option<&'a Preview>,
}

impl List {
    /// It carries on from `before`, where that showed an older state of the accounts.
    pub(super) fn new(accounts: Arc<[AccountInfo]>, query: &str, before: Option<&Self>) -> Self {
        let widest =
            |width: fn(&AccountInfo) -> usize| accounts.iter().map(width).max().unwrap_or(0);
        let mut list = Self {
            index: Index::new(
                accounts.iter().map(|account| (account.id.to_string(), &account.details)),
            ),
            widths: [
                widest(|account| text::printable(&account.details.issuer).width()),
                widest(|account| text::printable(&account.details.name).width()),
                widest(|account| usize::from(account.params.digits) + 1),
            ],
            accounts,
            matches: Vec::new(),
            cursor: 0,
            window: before.map_or(0..0, |before| before.window.clone()),
            is_revealed: before.is_some_and(|before| before.is_revealed),
            previews: HashMap::new(),
        };
        list.filter(query);
        let selected = before.and_then(Self::selected).map(|account| account.id);
        list.cursor =
            list.matches.iter().position(|at| Some(list.accounts[*at].id) == selected).unwrap_or(0);
        list
    }

    pub(super) fn filter(&mut self, query: &str) {
        self.matches = self.index.ranked(query);
        if query.trim().is_empty() {
            self.matches.sort_by_key(|at| !self.accounts[*at].details.favourite);
        }
        self.cursor = 0;
    }

    pub(super) fn match_count(&self) -> usize {
        self.matches.len()
    }

    pub(super) fn selected(&self) -> Option<&AccountInfo> {
        self.accounts.get(*self.matches.get(self.cursor)?)
    }

    pub(super) fn step(&mut self, rows: isize) {
        self.cursor =
            self.cursor.saturating_add_signed(rows).min(self.matches.len().saturating_sub(1));
    }

    pub(super) fn page(&self) -> isize {
        self.window.len().cast_signed()
    }

    /// Scrolls as little as keeps the selection among `height` rows.
    pub(super) fn fit(&mut self, height: usize) {
        let lowest_top = self.matches.len().saturating_sub(height).min(self.cursor);
        let top = self.window.start.max((self.cursor + 1).saturating_sub(height)).min(lowest_top);
        self.window = top..self.matches.len().min(top + height);
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let rows = self.matches.iter().enumerate().skip(self.window.start).take(self.window.len());
        rows.map(|(place, at)| {
            let (account, is_selected) = (&self.accounts[*at], place == self.cursor);
            let preview = self.previews.get(&account.id).and_then(Option::as_ref);
            Row {
                account,
                is_selected,
                preview: preview.filter(|_| is_selected || self.is_revealed),
            }
        })
    }

    /// Forgets the codes that have rolled over, and fetches those that are on show and missing.
    pub(super) fn refresh_codes(&mut self, fetch: impl FnOnce(Vec<AccountId>) -> Vec<Preview>) {
        self.previews.retain(|_, preview| preview.as_ref().is_none_or(is_current));
        let shown =
            self.rows().filter(|row| row.is_selected || self.is_revealed).map(|row| row.account);
        let missing: Vec<_> = shown
            .filter(|account| {
                account.params.kind.period().is_some() && !self.previews.contains_key(&account.id)
            })
            .map(|account| account.id)
            .collect();
        if !missing.is_empty() {
            self.previews.extend(missing.iter().map(|id| (*id, None)));
            self.previews
                .extend(fetch(missing).into_iter().map(|preview| (preview.id, Some(preview))));
        }
    }
}

/// A clock that is set back also ends a code.
fn is_current(preview: &Preview) -> bool {
    text::time_until(preview.validity.from).is_zero()
        && !text::time_until(preview.validity.until).is_zero()
}

#[cfg(test)]
mod tests {
    use flauth_common::Validity;
    use flauth_otp::{Details, Params};

    use super::*;

    fn list() -> List {
        let account = |n| AccountInfo {
            id: AccountId(n),
            extras: Default::default(),
            details: Details::named(&format!("Site {n}"), "ana"),
            params: Params::default(),
        };
        let mut list = List::new((0..100).map(account).collect(), "", None);
        list.fit(3);
        list
    }

    /// The ids that a refresh asks for. Their codes last until that second.
    fn fetched(list: &mut List, until: u64) -> Vec<u64> {
        let mut asked = Vec::new();
        list.refresh_codes(|ids| {
            asked = ids.iter().map(|id| id.0).collect();
            let preview = |id| Preview {
                id,
                current: "1".into(),
                next: "2".into(),
                validity: Validity { from: 0, until },
            };
            ids.into_iter().map(preview).collect()
        });
        asked
    }

    #[test]
    fn a_code_is_fetched_only_when_it_is_on_show_and_again_only_when_it_rolls_over() {
        let mut list = list();
        assert_eq!(fetched(&mut list, u64::MAX), [0]);
        assert!(fetched(&mut list, u64::MAX).is_empty());
        list.is_revealed = true;
        assert_eq!(fetched(&mut list, 1), [1, 2]);
        assert_eq!(fetched(&mut list, u64::MAX), [1, 2]);
        assert!(fetched(&mut list, u64::MAX).is_empty());
    }

    #[test]
    fn the_selection_stays_on_its_account_when_the_accounts_change() {
        let mut before = list();
        before.step(50);
        let mut after = List::new(before.accounts[10..].into(), "", Some(&before));
        after.fit(3);
        assert_eq!(after.rows().find(|row| row.is_selected).unwrap().account.id, AccountId(50));
    }
}

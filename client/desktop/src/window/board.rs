//! The accounts on the screen: the list with its search and groups, or one account on a page.

use std::{rc::Rc, sync::Arc};

use flauth_client::text;
use flauth_common::{AccountId, AccountInfo};
use slint::{ComponentHandle, SharedString, VecModel};

use super::{
    account_list::{AccountList, Filter},
    codes::{Codes, Showing},
};
use crate::{
    shared::rows::{self, Rows},
    ui::{Accounts, ListModel, MainWindow},
};

const ROW_HEIGHT: f32 = 76.0;
/// The list's, in a window of the usual size.
const USUAL_HEIGHT: f32 = 594.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Display {
    Nothing,
    List,
    One(AccountId),
}

pub(crate) struct Board {
    ui: MainWindow,
    pub(crate) display: Display,
    pub(crate) list: AccountList,
    pub(crate) codes: Codes,
    pub(crate) rows: Rows,
    pub(crate) hides_codes: bool,
    chips: Rc<VecModel<SharedString>>,
}

impl Board {
    pub(crate) fn new(ui: MainWindow) -> Self {
        let chips = Rc::new(VecModel::default());
        ui.global::<ListModel>().set_filters(chips.clone().into());
        let (rows, (list, codes)) =
            (Rows::new(&ui.global(), ROW_HEIGHT, USUAL_HEIGHT), Default::default());
        Self { ui, display: Display::Nothing, list, codes, rows, hides_codes: false, chips }
    }

    /// Forgets every name and code.
    pub(crate) fn clear(&mut self) {
        (self.list, self.codes) = Default::default();
        self.set_accounts(Arc::default());
        self.rows.paint(&self.ui.global(), &self.list.listing, |_, _| ());
    }

    pub(crate) fn set_accounts(&mut self, accounts: Arc<[AccountInfo]>) {
        match self.list.set_accounts(accounts) {
            true => self.reveal(),
            false => self.rows.settle(&self.ui.global(), &self.list.listing),
        }
        self.name_filters();
        self.show_search();
    }

    pub(crate) fn name_filters(&self) {
        let name = |filter: &Filter| match filter {
            Filter::All => tr!("All").into(),
            Filter::Favourites => tr!("Favourites").into(),
            Filter::Group(name) => rows::shown(name).chars().take(30).collect::<String>().into(),
        };
        rows::patch(&self.chips, self.list.filters.iter().map(name).collect());
    }

    /// Changes the search, the group or the selection.
    pub(super) fn change(&mut self, change: impl FnOnce(&mut AccountList)) {
        change(&mut self.list);
        self.show_search();
        self.reveal();
    }

    /// Selects it, whatever the search and the group were.
    pub(crate) fn bring_into_view(&mut self, id: AccountId) {
        self.list.wait_for(id);
        self.set_accounts(Arc::clone(self.list.listing.all()));
    }

    fn reveal(&self) {
        self.rows.reveal(&self.ui.global(), &self.list.listing);
    }

    fn show_search(&self) {
        let model = self.ui.global::<ListModel>();
        model.set_filter(self.list.chosen_filter() as i32);
        model.set_query(self.list.query.as_str().into());
        model.set_is_empty(self.list.listing.all().is_empty());
        self.ui.global::<Accounts>().set_can_order(self.list.query.is_empty());
    }

    /// Gives the accounts in view whose codes it lacks, and whether any counts down.
    pub(crate) fn paint(&self) -> (Vec<AccountInfo>, bool) {
        let now = text::since_unix_epoch().as_secs();
        let (mut lacking, mut counts_down) = (Vec::new(), false);
        let mut finish = |account: &AccountInfo, row: &mut _, showing| {
            self.codes.fill(account, row, showing, now);
            counts_down |= account.params.kind.period().is_some();
            if showing != Showing::Nothing && self.codes.lacks(account, now) {
                lacking.push(account.clone());
            }
        };
        match self.display {
            Display::List => {
                self.rows.paint(&self.ui.global(), &self.list.listing, |account, row| {
                    let is_hidden =
                        self.hides_codes && row.position != self.list.listing.selected() as i32;
                    finish(account, row, if is_hidden { Showing::Nothing } else { Showing::Code });
                })
            }
            Display::One(id) => {
                let row = self.list.find(id).map(|account| {
                    let mut row = rows::row(account);
                    finish(account, &mut row, Showing::CodeAndNext);
                    row
                });
                self.rows.put(row.into_iter().collect());
            }
            Display::Nothing => self.rows.put(Vec::new()),
        }
        (lacking, counts_down)
    }
}

//! Putting the part of a listing that is in view on the screen.

use std::{ops::Range, rc::Rc};

use flauth_client::text;
use flauth_common::AccountInfo;
use flauth_otp::Details;
use slint::{Model, VecModel};

use super::{badge, listing::Listing};
use crate::ui::{AccountRow, Accounts};

/// More than any row shows. Laying out the longest names whole would slow the list.
const MAX_NAME_CHARACTERS: usize = 120;

pub(crate) struct Rows {
    model: Rc<VecModel<AccountRow>>,
    row_height: f32,
    /// Of the list's view, as last reported.
    pub(crate) height: f32,
}

impl Rows {
    pub(crate) fn new(view: &Accounts, row_height: f32, height: f32) -> Self {
        let model = Rc::new(VecModel::default());
        view.set_rows(model.clone().into());
        view.set_row_height(row_height);
        Self { model, row_height, height }
    }

    pub(crate) fn in_view(&self, view: &Accounts, listing: &Listing) -> Range<usize> {
        let top = -view.get_offset();
        let end = ((top + self.height) / self.row_height).ceil() as usize;
        (top / self.row_height) as usize..end.min(listing.count())
    }

    /// Scrolls as little as brings the selection into view.
    pub(crate) fn reveal(&self, view: &Accounts, listing: &Listing) {
        let above = listing.selected() as f32 * self.row_height;
        let lowest = listing.count() as f32 * self.row_height - self.height;
        let top = (-view.get_offset()).min(lowest).max(above + self.row_height - self.height);
        view.set_offset(-top.min(above).max(0.0));
    }

    /// Keeps the view within a list that has become shorter.
    pub(crate) fn settle(&self, view: &Accounts, listing: &Listing) {
        let lowest = (self.height - listing.count() as f32 * self.row_height).min(0.0);
        view.set_offset(view.get_offset().max(lowest));
    }

    /// `finish` adds what a row shows beside its names.
    pub(crate) fn paint(
        &self,
        view: &Accounts,
        listing: &Listing,
        mut finish: impl FnMut(&AccountInfo, &mut AccountRow),
    ) {
        let rows = self.in_view(view, listing).filter_map(|position| {
            let account = listing.at(position)?;
            let mut row = AccountRow { position: position as i32, ..row(account) };
            finish(account, &mut row);
            Some(row)
        });
        self.put(rows.collect());
        view.set_count(listing.count() as i32);
        view.set_selected(listing.selected() as i32);
        let selected = listing.at(listing.selected());
        view.set_spoken(selected.map(|account| label(&account.details)).unwrap_or_default().into());
    }

    pub(crate) fn put(&self, rows: Vec<AccountRow>) {
        patch(&self.model, rows);
    }
}

/// Changes only what differs, so that the rest is not drawn again and keeps the focus.
pub(crate) fn patch<T: Clone + PartialEq + 'static>(model: &VecModel<T>, items: Vec<T>) {
    while model.row_count() > items.len() {
        model.remove(model.row_count() - 1);
    }
    for (at, item) in items.into_iter().enumerate() {
        match model.row_data(at) {
            Some(old) if old == item => {}
            Some(_) => model.set_row_data(at, item),
            None => model.push(item),
        }
    }
}

/// A row with the names alone.
pub(crate) fn row(AccountInfo { details, extras, .. }: &AccountInfo) -> AccountRow {
    let (issuer, name) = names(details);
    AccountRow {
        issuer: issuer.into(),
        name: name.into(),
        badge: badge::of(details, extras.icon.as_deref()),
        favourite: details.favourite,
        spoken: label(details).into(),
        ..AccountRow::default()
    }
}

/// What heads an account, which is never empty, and what follows that.
pub(crate) fn names(details: &Details) -> (String, String) {
    match (shown(&details.issuer), shown(&details.name)) {
        (issuer, name) if !issuer.is_empty() => (issuer, name),
        (_, name) if !name.is_empty() => (name, String::new()),
        _ => (tr!("Unnamed").to_owned(), String::new()),
    }
}

/// How a sentence names an account.
pub(crate) fn label(details: &Details) -> String {
    match names(details) {
        (title, name) if name.is_empty() => title,
        (title, name) => format!("{title} ({name})"),
    }
}

/// A user's text, made safe and short enough to show.
pub(crate) fn shown(name: &str) -> String {
    text::printable(&name.chars().take(MAX_NAME_CHARACTERS).collect::<String>())
}

//! Removed accounts.

use flauth_client::connection::Connection;
use flauth_common::{AccountId, AccountInfo, Target};

use super::backups;
use crate::{
    shared::{listing::Listing, rows},
    ui::{Tone, icon},
    window::{app::App, flow::Flow, page::Page, proof::Proof},
    words,
};

const SEARCH: &str = "trash search";
/// Fewer are taken in at a glance.
const SEARCHED_FROM: usize = 12;

#[derive(Clone, Copy)]
enum Action {
    Restore(AccountId),
    Empty,
    Search,
    Changed,
}

pub(crate) async fn show(app: &App) -> Flow {
    let mut listing = list(app).await?;
    let mut shown = app.show(page(&mut listing, ""));
    loop {
        let action = shown.next().await?;
        match action {
            Action::Restore(id) => _ = app.attempt(restore(app, id)).await?,
            Action::Empty => _ = app.attempt(empty(app, listing.all())).await?,
            Action::Search | Action::Changed => {}
        }
        if !matches!(action, Action::Search) {
            listing = list(app).await?;
        }
        shown.update(page(&mut listing, &shown.text(SEARCH)));
    }
}

async fn list(app: &App) -> Flow<Listing> {
    Ok(Listing::new(app.call(Connection::list_trash).await?.into(), |_| ()))
}

fn page(listing: &mut Listing, query: &str) -> Page<Action> {
    if listing.all().is_empty() {
        let text = tr!("Accounts that you remove wait here.");
        return Page::hero(icon::DELETE_OUTLINE, tr!("The trash is empty"), text)
            .on_change(Action::Changed);
    }
    let mut page = Page::new(tr!("Trash")).on_change(Action::Changed);
    page.text(tr!("Choose an account to bring it back."));
    let has_search = listing.all().len() >= SEARCHED_FROM;
    if has_search {
        page.field(SEARCH, tr!("Search")).private().on_edit(Action::Search);
    }
    listing.narrow(if has_search { query } else { "" }, |_| true);
    page.rows((0..).map_while(|at| listing.at(at)), |page, account| {
        page.account_row(account).does(Action::Restore(account.id));
    });
    page.toned_primary(Tone::Danger, tr!("Empty the trash"), Action::Empty);
    page
}

async fn restore(app: &App, id: AccountId) -> Flow<()> {
    let account = app.call(move |daemon| daemon.restore(Target::Id(id))).await?;
    app.toast(&tr!("{name} is back.", name = rows::label(&account.details)));
    Ok(())
}

/// Only those that were listed, as a sync may be adding more.
async fn empty(app: &App, listed: &[AccountInfo]) -> Flow<()> {
    let title = tr!("Destroy {accounts}?", accounts = words::accounts(listed.len()));
    let text = tr!(
        "This cannot be undone. If a site still asks for one of these codes, you may be shut out of it."
    );
    let text = match backups::status(app).await? {
        Some(_) => format!("{text} {}", tr!("Your older backups keep them.")),
        None => text.to_owned(),
    };
    app.confirm(&title, &text, tr!("Destroy")).await?;
    let ids = listed.iter().map(|account| account.id).collect();
    let mut proof = Proof::new(app, tr!("This destroys accounts for good."));
    proof.call(|daemon, credential| daemon.empty_trash(credential, ids)).await.map(drop)
}

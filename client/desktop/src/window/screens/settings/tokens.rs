//! Access tokens for scripts.

use std::{collections::BTreeSet, time::Duration};

use flauth_client::{connection::Connection, text};
use flauth_common::{
    AccountId,
    token::{Grant, Issued, NewGrant},
};
use flauth_otp::SecretText;

use super::security::span;
use crate::{
    shared::{listing::Listing, rows},
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Place},
        page::Page,
        proof::Proof,
        screens::taking,
    },
    words,
};

const NAME: &str = "token name";
const SEARCH: &str = "token search";
const HOUR: u64 = 3600;

pub(crate) async fn show(app: &App) -> Flow {
    loop {
        let grants = app.call(Connection::list_tokens).await?;
        let text = tr!(
            "A token gives a script the codes of some accounts, even while the vault is locked."
        );
        let mut page = Page::hero(icon::ROBOT_OUTLINE, tr!("Tokens"), text);
        for Grant { name, expires_at, renewable_until, accounts, .. } in &grants {
            let end = renewable_until.unwrap_or(*expires_at);
            let until = match text::time_until(end).is_zero() {
                true => tr!("Expired").to_owned(),
                false => tr!("Until {time}", time = words::moment(end)),
            };
            let accounts = rows::shown(&accounts.as_deref().unwrap_or_default().join(", "));
            page.row(icon::ROBOT_OUTLINE, name, &format!("{until} · {accounts}"))
                .opens(Some(name.clone()));
        }
        page.primary(tr!("New token"), None);
        let Some(name) = app.ask(page).await? else { return Ok(Next::Push(Place::NewToken)) };
        let revoke = async {
            let title = tr!("Revoke {name}?", name = name);
            app.confirm(&title, tr!("Whatever uses it gets no more codes."), tr!("Revoke")).await?;
            Ok(app.call(|daemon| daemon.revoke_token(name)).await?)
        };
        app.attempt(revoke).await?;
    }
}

#[derive(Clone, Copy)]
enum Action {
    Lifetime(u64),
    Toggle(AccountId),
    Search,
    Create,
}

pub(crate) async fn create(app: &App) -> Flow {
    let mut listing = Listing::new(app.accounts(), |_| ());
    let (mut lifetime, mut chosen) = (HOUR, BTreeSet::new());
    listing.narrow("", |_| true);
    let mut shown = app.show(page(&listing, lifetime, &chosen));
    loop {
        match shown.next().await? {
            Action::Lifetime(other) => lifetime = other,
            Action::Toggle(id) => _ = chosen.remove(&id) || chosen.insert(id),
            Action::Search => listing.narrow(&shown.text(SEARCH), |_| true),
            Action::Create if shown.text(NAME).is_empty() => shown.focus(NAME),
            Action::Create if chosen.is_empty() => {
                shown.complain(SEARCH, tr!("Turn on at least one account below."))
            }
            Action::Create => {
                let (name, accounts) = (shown.text(NAME), chosen.iter().copied().collect());
                let grant = NewGrant {
                    name,
                    accounts,
                    ttl: Duration::from_secs(lifetime),
                    renewable: None,
                };
                let request = |daemon: &mut Connection, proof| daemon.create_token(proof, grant);
                let mut proof = Proof::new(app, tr!("A token gets codes without your PIN."));
                if let Some(Issued { token, .. }) = app.attempt(proof.call(request)).await? {
                    drop(proof);
                    return hand_over(app, &token).await;
                }
            }
        }
        shown.update(page(&listing, lifetime, &chosen));
    }
}

fn page(listing: &Listing, lifetime: u64, chosen: &BTreeSet<AccountId>) -> Page<Action> {
    let mut page = Page::new(tr!("New token"));
    page.field(NAME, tr!("Name")).example("deploy");
    let lifetimes = [HOUR, 8 * HOUR, 30 * 24 * HOUR, 365 * 24 * HOUR];
    page.choice(
        tr!("It works for"),
        lifetimes.map(|it| (span(it), Action::Lifetime(it), it == lifetime)),
    );
    page.field(SEARCH, tr!("Accounts")).private().example(tr!("Search")).on_edit(Action::Search);
    // A token leaves the vault locked, so it cannot move a HOTP counter.
    let accounts =
        (0..).map_while(|at| listing.at(at)).filter(|it| it.params.kind.period().is_some());
    page.rows(accounts, |page, account| {
        page.account_row(account).switch(chosen.contains(&account.id), Action::Toggle(account.id));
    });
    page.primary(tr!("Create"), Action::Create);
    page
}

async fn hand_over(app: &App, token: &SecretText) -> Flow {
    let _hold = app.hold();
    let text = tr!("It shows only now. Give it to your script in the variable FLAUTH_TOKEN.");
    let mut page =
        Page::hero(icon::ROBOT_OUTLINE, tr!("The token is made"), text).with_tone(Tone::Good);
    page.verbatim(tr!("Token"), token.expose(), false);
    page.button(tr!("Done"), false);
    page.primary(tr!("Copy"), true);
    let mut shown = app.show(page);
    while shown.next().await? {
        // No remedy may lead away from it.
        let _ = app.attempt(taking::copy_secret(app, token)).await;
    }
    Ok(Next::Back)
}

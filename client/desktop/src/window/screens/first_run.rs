//! The first run: a way in, the recovery key, the first accounts, and what else is worth having.

use flauth_client::{
    connection::as_owner,
    system::shortcut::DEFAULT_KEYS,
    tasks::{
        key_reminder, service,
        shortcut::{self, Standing},
    },
    text,
};

use super::{
    settings::{self, backups, sync},
    way_in,
};
use crate::{
    ui::icon,
    window::{
        app::App,
        flow::{Flow, Next, Place},
        page::Page,
    },
};

pub(crate) async fn welcome(app: &App) -> Flow<()> {
    let text = tr!("Your two-factor codes, in a vault that locks when you turn away.");
    let hero = [icon::SHIELD_KEY_OUTLINE, tr!("Welcome to Flauth"), text];
    let method = way_in::choose(app, hero, false).await?;
    let paths = app.paths.clone();
    let init = move || key_reminder::around(&paths, || as_owner(|daemon| daemon.init(method)));
    let keys = app.work(tr!("Working…"), init).await?;
    let mut places = app.places.borrow_mut();
    places.splice(0..0, [Place::Offers, Place::FirstAccounts]);
    places.push(Place::RecoveryKey(keys.recovery_key));
    Ok(())
}

pub(super) async fn accounts(app: &App) -> Flow {
    if !app.accounts().is_empty() || sync::status(app).await?.is_some() {
        return Ok(Next::Back);
    }
    let title = tr!("Bring in your accounts");
    let mut page = Page::hero(icon::QRCODE_SCAN, title, "").without_back();
    for (picture, title, text, place) in [
        (icon::PLUS, tr!("Add an account"), tr!("From a site's QR code or setup key"), Place::Add),
        (icon::FILE_IMPORT_OUTLINE, tr!("Import"), tr!("From another app's export"), Place::Import),
        (
            icon::HISTORY,
            tr!("Restore a backup"),
            tr!("From another computer, or a lost one"),
            Place::Restore,
        ),
        (
            icon::SYNC,
            tr!("Set up sync"),
            tr!("With the Flauth phone app or another computer"),
            Place::SyncSetup,
        ),
    ] {
        page.row(picture, title, text).opens(Some(place));
    }
    page.link(tr!("Not now"), None);
    Ok(app.ask(page).await?.map_or(Next::Back, Next::Push))
}

#[derive(Clone, Copy)]
enum Offer {
    Shortcut,
    Backup,
    Login,
    Done,
}

pub(super) async fn offers(app: &App) -> Flow {
    let page = async || {
        let paths = app.paths.clone();
        let look = move || (shortcut::standing(&paths, DEFAULT_KEYS), service::starts_tray(&paths));
        let (standing, starts_at_login) = app.work(tr!("Working…"), look).await;
        let text = tr!("All of these are in the settings too.");
        let mut page = Page::hero(icon::CHECK, tr!("Almost done"), text).without_back();
        let text = match standing {
            Ok(Standing::On(keys)) => tr!("{keys} opens the picker.", keys = keys),
            _ => tr!("Have a code typed into any program").to_owned(),
        };
        page.row(icon::KEYBOARD_OUTLINE, tr!("Shortcut"), &text).opens(Offer::Shortcut);
        let text = match backups::status(app).await {
            Ok(Some(status)) => {
                tr!("They go to {folder}.", folder = text::printable(&status.folder))
            }
            _ => tr!("So that losing this computer loses no account").to_owned(),
        };
        page.row(icon::CONTENT_SAVE_OUTLINE, tr!("Backups"), &text).opens(Offer::Backup);
        settings::add_login_row(&mut page, starts_at_login, Offer::Login);
        page.primary(tr!("Done"), Offer::Done);
        page
    };
    let mut shown = app.show(page().await);
    loop {
        match shown.next().await? {
            Offer::Shortcut => return Ok(Next::Push(Place::Shortcut)),
            Offer::Backup => return Ok(Next::Push(Place::BackupSetup)),
            Offer::Login => _ = app.attempt(settings::toggle_login(app)).await?,
            Offer::Done => return Ok(Next::Back),
        }
        shown.update(page().await);
    }
}

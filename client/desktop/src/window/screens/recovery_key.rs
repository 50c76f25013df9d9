//! Showing a new recovery key, and making sure that it was kept.

use flauth_client::{
    connection::as_owner,
    tasks::{
        export::Destination,
        key_reminder,
        recovery_sheet::{self, Wording},
    },
    text,
};
use flauth_common::Credential;
use flauth_otp::SecretText;
use zeroize::Zeroizing;

use super::{files, settings, taking};
use crate::{
    shared::trouble::Trouble,
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Place, Stop},
        page::Page,
        proof::Proof,
    },
    words,
};

const KEY: &str = "recovery key";

#[derive(Clone, Copy)]
enum Action {
    Copy,
    Save,
    Sheet,
    Continue,
}

pub(super) async fn show(app: &App, key: &SecretText) -> Flow {
    // The user is writing it down, or is in their password manager.
    let _hold = app.hold();
    let text = tr!(
        "It opens the vault if you forget your PIN or lose the keyring. It shows only now: write \
         it down, and keep it away from this computer."
    );
    let mut page = Page::hero(icon::KEY_OUTLINE, tr!("Your recovery key"), text).without_back();
    page.verbatim(tr!("Recovery key"), &in_two_lines(key), true);
    page.row(icon::CONTENT_COPY, tr!("Copy"), "").does(Action::Copy);
    page.row(icon::CONTENT_SAVE_OUTLINE, tr!("Save to a file"), "").does(Action::Save);
    page.row(icon::PRINTER_OUTLINE, tr!("Save a sheet to print"), "").does(Action::Sheet);
    page.primary(tr!("I have kept it"), Action::Continue);
    let mut shown = app.show(page);
    loop {
        let action = shown.next().await?;
        let step = async {
            match action {
                Action::Copy => taking::copy_secret(app, key).await.map(|()| false),
                Action::Save => save(app, key).await.map(|()| false),
                Action::Sheet => save_sheet(app, key).await.map(|()| false),
                Action::Continue => check(app, key).await.map(|()| true),
            }
        };
        // No remedy may lead away from it.
        if let Ok(Some(true)) = app.attempt(step).await {
            key_reminder::clear(&app.paths);
            return Ok(Next::Back);
        }
    }
}

fn in_two_lines(key: &SecretText) -> Zeroizing<String> {
    let groups: Vec<_> = key.expose().split('-').collect();
    let lines: Vec<_> =
        groups.chunks(groups.len().div_ceil(2)).map(|line| line.join("-")).collect();
    Zeroizing::new(lines.join("\n"))
}

async fn save(app: &App, key: &SecretText) -> Flow<()> {
    write(app, "flauth-recovery-key.txt", Zeroizing::new(format!("{}\n", key.expose()))).await?;
    app.toast(tr!("Saved. Move the file off this computer."));
    Ok(())
}

async fn save_sheet(app: &App, key: &SecretText) -> Flow<()> {
    let time = words::moment(text::since_unix_epoch().as_secs());
    let lead = &tr!("It opens your vault and its backups. Saved {time}.", time = time);
    let paragraphs = &[
        tr!("If you have forgotten your PIN, open Flauth and choose “Forgot it?”."),
        tr!("On a new computer, install Flauth and choose “Restore a backup”."),
        tr!(
            "Whoever has this key and a backup has your accounts. Keep the sheet away from the computer."
        ),
    ];
    let sheet = recovery_sheet::render(
        key,
        &Wording { title: tr!("Flauth recovery key"), lead, paragraphs },
    );
    write(app, "flauth-recovery-key.html", sheet).await?;
    app.toast(tr!("Saved. Open the file, print it, and then delete it."));
    Ok(())
}

async fn write(app: &App, name: &str, content: Zeroizing<String>) -> Flow<()> {
    let path = files::choose_new(app, name).await.ok_or(Stop::Back)?;
    let write = move || {
        as_owner(|daemon| recovery_sheet::ensure_stays_here(daemon, &path))?;
        Destination::claim(&path, true)?.write(content.as_bytes(), |_| Ok(()))
    };
    Ok(app.work(tr!("Saving…"), write).await?)
}

async fn check(app: &App, key: &SecretText) -> Flow<()> {
    let text = tr!("Enter it from your copy, so that you know that the copy is right.");
    let mut page = Page::hero(icon::KEY_OUTLINE, tr!("Check your copy"), text);
    page.field(KEY, tr!("Recovery key")).private();
    page.primary(tr!("Continue"), ());
    let mut shown = app.show(page);
    let bare = |key: &SecretText| -> SecretText {
        let characters = key.expose().chars().filter(|character| character.is_alphanumeric());
        characters.map(|character| character.to_ascii_uppercase()).collect::<String>().into()
    };
    loop {
        shown.next().await?;
        if bare(&shown.secret(KEY)) == bare(key) {
            return Ok(());
        }
        shown.complain(KEY, tr!("That differs from the key. Go back to compare them."));
    }
}

/// The daemon tries the user's copy, which may be of a key that has been replaced.
pub(super) async fn check_or_replace(app: &App) -> Flow {
    let text = tr!("Enter it from your copy, so that you know that the copy is right.");
    let mut page = Page::hero(icon::KEY_OUTLINE, tr!("Check your copy"), text);
    page.field(KEY, tr!("Recovery key")).private();
    page.link(tr!("I do not have it"), false);
    page.primary(tr!("Continue"), true);
    let mut shown = app.show(page);
    while shown.next().await? {
        let key = shown.secret(KEY);
        let credential = Credential::Recovery(key.clone());
        match app.call(|daemon| daemon.unlock(credential)).await {
            Ok(_) => {
                key_reminder::clear(&app.paths);
                return confirmed(app, &key).await;
            }
            Err(error) => shown.complain(KEY, &Trouble::from(error).sentence),
        }
    }
    Ok(Next::Replace(Place::Rekey))
}

async fn confirmed(app: &App, key: &SecretText) -> Flow {
    let mut page = Page::hero(icon::CHECK, tr!("Your copy is right"), "").with_tone(Tone::Good);
    page.row(icon::PRINTER_OUTLINE, tr!("Save a sheet to print"), "").does(true);
    page.primary(tr!("Done"), false);
    let mut shown = app.show(page);
    while shown.next().await? {
        app.attempt(save_sheet(app, key)).await?;
    }
    Ok(Next::Back)
}

pub(super) async fn replace(app: &App) -> Flow {
    let text = tr!(
        "The vault gets new keys, and the old recovery key stops working. Do this if you have lost \
         it, or if someone may have a copy of the vault."
    );
    let mut page = Page::hero(icon::KEY_OUTLINE, tr!("Get a new recovery key"), text);
    add_side_effects(app, &mut page).await?;
    page.primary(tr!("Get a new key"), ());
    app.ask(page).await?;
    let (paths, mut proof) =
        (app.paths.clone(), Proof::new(app, tr!("This replaces the vault's keys.")));
    let keys = proof.run(tr!("Working…"), move |daemon, credential| {
        key_reminder::around(&paths, || daemon.rekey(credential))
    });
    Ok(Next::Replace(Place::RecoveryKey(keys.await??.recovery_key)))
}

/// What else new keys change.
pub(super) async fn add_side_effects<A>(app: &App, page: &mut Page<A>) -> Flow<()> {
    let methods = app.methods();
    if methods.fingerprint || methods.pin && methods.passphrase {
        page.notice(Tone::Caution, tr!("Only what you confirm with will still unlock. Set the other ways in again afterwards."));
    }
    if settings::sync::status(app).await?.is_some() {
        page.notice(Tone::Caution, tr!("Sync stops until you have changed its password."));
    }
    if settings::backups::status(app).await?.is_some() {
        page.notice(
            Tone::Caution,
            tr!("A new backup follows. The older ones keep the old recovery key."),
        );
    }
    Ok(())
}

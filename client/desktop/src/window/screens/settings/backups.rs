//! Automatic backups: where they go, and how the last one went.

use std::{env, path::PathBuf};

use flauth_client::{
    connection::as_owner,
    tasks::{backup, health::Finding},
    text,
};
use flauth_common::{
    Error, Warning,
    backup::{BackupRequest, BackupStatus, Found},
};

use crate::{
    shared::trouble::Trouble,
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Place},
        page::Page,
        proof::Proof,
        reminder,
        screens::files,
    },
    words,
};

const FOLDER: &str = "backup folder";

#[derive(Clone)]
enum Action {
    Go(Place),
    Now,
    Off,
    Dismiss,
    Remind(bool),
    Changed,
}

pub(crate) async fn status(app: &App) -> Flow<Option<BackupStatus>> {
    manage(app, tr!("Working…"), BackupRequest::Status).await
}

async fn check(app: &App) -> Flow<Option<BackupStatus>> {
    app.work_or_back(tr!("Checking…"), || as_owner(backup::check)).await
}

async fn manage(app: &App, doing: &str, request: BackupRequest) -> Flow<Option<BackupStatus>> {
    app.work_or_back(doing, || as_owner(|daemon| daemon.backup(request))).await
}

pub(crate) async fn show(app: &App) -> Flow {
    let mut shown = app.show(page(app, check(app).await?));
    loop {
        match shown.next().await? {
            Action::Go(place) => return Ok(Next::Push(place)),
            // The remedy of these two is this very page.
            Action::Now => _ = app.attempt(back_up_now(app)).await,
            Action::Off => _ = app.attempt(turn_off(app)).await,
            Action::Dismiss => _ = manage(app, tr!("Saving…"), BackupRequest::Dismiss).await?,
            Action::Remind(is_wanted) => reminder::want_of_backups(&app.paths, is_wanted),
            Action::Changed => {}
        }
        shown.update(page(app, check(app).await?));
    }
}

fn page(app: &App, status: Option<BackupStatus>) -> Page<Action> {
    let mut page = Page::new(tr!("Backups")).on_change(Action::Changed);
    match status {
        Some(status) => add_standing(&mut page, &status),
        None => {
            page.text(tr!(
                "Flauth can write an encrypted backup after every change, so that losing this \
                 computer loses no account. It opens with your recovery key."
            ));
            let is_on = reminder::is_wanted_of_backups(&app.paths);
            page.row(
                icon::ALERT_OUTLINE,
                tr!("Remind me"),
                tr!("While there is neither a backup nor sync"),
            )
            .switch(is_on, Action::Remind(!is_on));
            page.primary(tr!("Turn backups on"), Action::Go(Place::BackupSetup));
        }
    }
    page.heading(tr!("By hand"));
    page.row(icon::HISTORY, tr!("Restore a backup"), "").opens(Action::Go(Place::Restore));
    page.row(icon::UPLOAD, tr!("Export"), tr!("For the phone app or Aegis"))
        .opens(Action::Go(Place::Export));
    page
}

fn add_standing(page: &mut Page<Action>, status: &BackupStatus) {
    let last =
        status.last.as_ref().map(|(at, _)| tr!("Last backup {time}", time = words::moment(*at)));
    page.row(icon::FOLDER_OUTLINE, &text::printable(&status.folder), &last.unwrap_or_default())
        .opens(Action::Go(Place::BackupSetup));
    let tell = |page: &mut Page<Action>, tone, finding| {
        page.notice(tone, &Trouble::from(&finding).sentence);
    };
    match (&status.last_error, status.found, status.is_behind) {
        (Some(error), ..) => _ = page.notice(Tone::Danger, &Trouble::from(error).sentence),
        (None, Some(Found::Missing), _) => tell(page, Tone::Danger, Finding::BackupMissing),
        (None, _, true) => tell(page, Tone::Plain, Finding::BackupBehind),
        (None, Some(Found::Whole), false) => {
            page.notice(Tone::Good, tr!("The backup has every change."));
        }
        (None, None, _) => tell(page, Tone::Plain, Error::UnknownRequest.into()),
        (None, ..) => tell(page, Tone::Plain, Finding::BackupUnchecked),
    }
    if let Some(ahead) = status.ahead.first() {
        let warning = Trouble::from(Warning::BackupAhead(ahead.clone()));
        let restore = Action::Go(Place::RestoreFile(ahead.path.clone().into()));
        page.notice(Tone::Caution, &warning.sentence).offers(tr!("Look at it"), restore);
        page.link(tr!("Keep it, and warn no more"), Action::Dismiss);
    }
    if status.shares_disk {
        tell(page, Tone::Caution, Finding::BackupsShareDisk { folder: status.folder.clone() });
    }
    if status.has_guessable_passphrase {
        tell(page, Tone::Caution, Finding::GuessablePassphrase);
    }
    page.row(icon::HISTORY, tr!("Earlier backups"), tr!("Go back to another day"))
        .opens(Action::Go(Place::Shelf(status.folder.clone().into())));
    let text = tr!("A backup does not open with your PIN");
    page.row(icon::KEY_OUTLINE, tr!("Check your recovery key"), text)
        .opens(Action::Go(Place::UncheckedKey));
    page.row(icon::POWER, tr!("Turn backups off"), "").tone(Tone::Danger).does(Action::Off);
    page.primary(tr!("Back up now"), Action::Now);
}

async fn back_up_now(app: &App) -> Flow<()> {
    manage(app, tr!("Saving…"), BackupRequest::Now).await?;
    app.toast(tr!("The backup is written."));
    Ok(())
}

async fn turn_off(app: &App) -> Flow<()> {
    let text = tr!("Those that were written stay where they are.");
    app.confirm(tr!("Turn backups off?"), text, tr!("Turn off")).await?;
    manage(app, tr!("Saving…"), BackupRequest::Off).await.map(drop)
}

pub(crate) async fn choose_folder(app: &App) -> Flow {
    let now = status(app).await?.map(|status| PathBuf::from(status.folder));
    let suggested = now.or_else(in_cloud_folder).unwrap_or_default();
    let text = tr!("Best is another drive, or a folder that a cloud service copies away.");
    let mut page = Page::hero(icon::CONTENT_SAVE_OUTLINE, tr!("Where should backups go?"), text);
    page.field(FOLDER, tr!("Folder")).value(&suggested.to_string_lossy()).does(false);
    page.primary(tr!("Continue"), true);
    let mut shown = app.show(page);
    let mut proof = Proof::new(app, tr!("A backup holds every account's secret."));
    loop {
        if !shown.next().await? || shown.text(FOLDER).is_empty() {
            let chosen = files::choose_folder(app).await;
            chosen.iter().for_each(|path| shown.set(FOLDER, &path.to_string_lossy()));
            continue;
        }
        let folder = backup::folder(&files::typed(&shown.text(FOLDER)))?;
        let set_up = proof.run(tr!("Saving…"), |daemon, credential| {
            Ok(daemon.backup(BackupRequest::Setup { credential, folder })?)
        });
        match app.attempt(set_up).await? {
            Some(Ok(_)) => {
                app.toast(tr!("The backup is written."));
                return Ok(Next::Back);
            }
            Some(Err(failure)) => shown.complain(FOLDER, &Trouble::from(failure).sentence),
            None => {}
        }
    }
}

fn in_cloud_folder() -> Option<PathBuf> {
    let home = env::home_dir()?;
    let clouds =
        ["Nextcloud", "ownCloud", "Dropbox", "OneDrive", "Sync"].map(|name| home.join(name));
    Some(clouds.into_iter().find(|cloud| cloud.is_dir())?.join("Flauth backups"))
}

//! Restoring a backup: the folder, its key, and then as an import goes on.

use std::{path::PathBuf, sync::Arc};

use flauth_client::{
    connection::as_owner,
    tasks::{
        import::Source,
        restore::{Backups, is_wrong_key},
    },
};
use flauth_otp::SecretText;

use super::{files, findings};
use crate::{
    shared::trouble::Trouble,
    ui::icon,
    window::{app::App, flow::Flow, page::Page},
    words,
};

const PLACE: &str = "restore from";
const KEY: &str = "backup key";

pub(super) async fn show(app: &App) -> Flow {
    let text = tr!("Choose the folder that your backups went to. Flauth takes the newest.");
    let mut page = Page::hero(icon::HISTORY, tr!("Restore a backup"), text);
    page.field(PLACE, tr!("Folder or file")).does(false);
    page.primary(tr!("Continue"), true);
    let mut shown = app.show(page);
    loop {
        if !shown.next().await? || shown.text(PLACE).is_empty() {
            let Some(chosen) = files::choose_folder(app).await else { continue };
            shown.set(PLACE, &chosen.to_string_lossy());
        }
        match find(app, files::typed(&shown.text(PLACE))).await? {
            Some(backups) => {
                if let Some(next) = app.attempt(open(app, backups)).await? {
                    return Ok(next);
                }
            }
            None => shown
                .complain(PLACE, tr!("No backup of Flauth's is there. For an export, use Import.")),
        }
    }
}

pub(super) async fn find(app: &App, path: PathBuf) -> Flow<Option<Backups>> {
    let find = move || Ok::<_, Trouble>(Backups::at(&Source::File(path)));
    app.work_or_back(tr!("Reading the file…"), find).await
}

pub(super) async fn open(app: &App, backups: Backups) -> Flow {
    // The key may be in a drawer.
    let _hold = app.hold();
    let text = tr!("Give the recovery key of the vault that it came from, or its passphrase.");
    let mut page = Page::hero(icon::KEY_OUTLINE, tr!("The backup's key"), text);
    page.secret(KEY, tr!("Recovery key or passphrase"));
    page.primary(tr!("Open"), ());
    let (mut shown, backups) = (app.show(page), Arc::new(backups));
    let run = |key: SecretText, dry_run| {
        let backups = Arc::clone(&backups);
        app.work(tr!("Working…"), move || {
            as_owner(|daemon| backups.restore(daemon, &key, dry_run))
        })
    };
    loop {
        shown.next().await?;
        let key = shown.secret(KEY);
        match run(key.clone(), true).await {
            Err(failure) if is_wrong_key(&failure) => {
                shown.complain(KEY, &Trouble::from(failure).sentence);
            }
            trial => {
                let (trial, mut page) = (trial?, Page::new(tr!("Restore a backup")));
                page.text(&tr!("The backup is from {time}.", time = words::moment(trial.saved_at)));
                findings::agree(app, page, &trial.report).await?;
                return findings::conclude(app, &run(key, false).await?.report, &[]).await;
            }
        }
    }
}

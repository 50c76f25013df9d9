//! Restoring a backup: the folder, its key, and then as an import goes on.

use std::{path::PathBuf, sync::Arc};

use flauth_client::{
    connection::as_owner,
    tasks::{
        Failure,
        import::Source,
        restore::{Backups, Outcome, Restore, Shelved, is_wrong_key},
    },
};
use flauth_otp::SecretText;

use super::{files, findings};
use crate::{
    shared::trouble::Trouble,
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Stop},
        page::Page,
    },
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
            None => shown.complain(PLACE, &nothing_there().sentence),
        }
    }
}

pub(super) async fn find(app: &App, path: PathBuf) -> Flow<Option<Backups>> {
    let find = move || Ok::<_, Trouble>(Backups::at(&Source::File(path)));
    app.work_or_back(tr!("Reading the file…"), find).await
}

/// Asks for the key, and takes the newest backup unless the user chooses another.
pub(super) async fn open(app: &App, backups: Backups) -> Flow {
    let backups = Arc::new(backups);
    let (key, trial) = ask_key(app, &backups).await?;
    match preview(app, &backups, Some(key.clone()), trial).await? {
        Some(next) => Ok(next),
        None => choose(app, &backups, Some(key)).await,
    }
}

/// The backups in one of this vault's folders, which need no key.
pub(super) async fn show_shelf(app: &App, folder: PathBuf) -> Flow {
    let backups = find(app, folder).await?.ok_or_else(nothing_there)?;
    choose(app, &Arc::new(backups), None).await
}

pub(super) async fn show_file(app: &App, file: PathBuf) -> Flow {
    restore_one(app, file, None).await
}

fn nothing_there() -> Trouble {
    Trouble::new(tr!("No backup of Flauth's is there. For an export, use Import."))
}

async fn choose(app: &App, backups: &Arc<Backups>, key: Option<SecretText>) -> Flow {
    let (backups, given) = (Arc::clone(backups), key.clone());
    let read = move || as_owner(|daemon| backups.read(daemon, given.as_ref()));
    let shelf = app.work_or_back(tr!("Reading the file…"), read).await?;
    loop {
        let mut page = Page::new(tr!("Earlier backups"));
        page.text(tr!("Choose one to see what would change."));
        page.rows(&shelf.files, add_row);
        let file = app.ask(page).await?;
        if let Some(next) = app.attempt(restore_one(app, file, key.clone())).await? {
            return Ok(next);
        }
    }
}

fn add_row(page: &mut Page<PathBuf>, file: &Shelved) {
    let (Some(summary), Source::File(path)) = (file.summary(), &file.source) else {
        page.row(icon::ALERT_OUTLINE, &file.name(), tr!("It cannot be read.")).tone(Tone::Caution);
        return;
    };
    let holds = match file.holdings().map(|it| (words::accounts(it.listed), it.lacking().count())) {
        None => tr!("It needs another key.").to_owned(),
        Some((accounts, 0)) => tr!("{accounts}, all in this vault.", accounts = accounts),
        Some((accounts, count)) => {
            tr!(
                "{accounts}, of which this vault lacks {count}.",
                accounts = accounts,
                count = count
            )
        }
    };
    let text =
        if summary.is_own { holds } else { format!("{holds} {}", tr!("From another vault.")) };
    let time = flauth_client::text::local_time(summary.generation.saved_at, "%Y-%m-%d %H:%M:%S");
    page.row(icon::HISTORY, &time, &text).opens(path.clone());
}

async fn restore_one(app: &App, file: PathBuf, key: Option<SecretText>) -> Flow {
    let backups = Arc::new(find(app, file).await?.ok_or_else(nothing_there)?);
    let (key, trial) = match run(app, &backups, trial_with(key.clone())).await {
        Err(failure) if is_wrong_key(&failure) => {
            ask_key(app, &backups).await.map(|(key, trial)| (Some(key), trial))?
        }
        trial => (key, trial?),
    };
    preview(app, &backups, key, trial).await?.ok_or(Stop::Back)
}

/// A key that opens a backup, and what restoring that would do.
async fn ask_key(app: &App, backups: &Arc<Backups>) -> Flow<(SecretText, Outcome)> {
    // The key may be in a drawer.
    let _hold = app.hold();
    let text = tr!("Give the recovery key of the vault that it came from, or its passphrase.");
    let mut page = Page::hero(icon::KEY_OUTLINE, tr!("The backup's key"), text);
    page.secret(KEY, tr!("Recovery key or passphrase"));
    page.primary(tr!("Open"), ());
    let mut shown = app.show(page);
    loop {
        shown.next().await?;
        let key = shown.secret(KEY);
        match run(app, backups, trial_with(Some(key.clone()))).await {
            Err(failure) if is_wrong_key(&failure) => {
                shown.complain(KEY, &Trouble::from(failure).sentence);
            }
            trial => return Ok((key, trial?)),
        }
    }
}

#[derive(Clone)]
enum Action {
    Cancel,
    Restore,
    Exact(bool),
    Another,
}

/// `None` if the user wants another of the folder's backups.
async fn preview(
    app: &App,
    backups: &Arc<Backups>,
    key: Option<SecretText>,
    mut trial: Outcome,
) -> Flow<Option<Next>> {
    let (_hold, mut how) = (app.hold(), trial_with(key));
    loop {
        let mut page = Page::new(tr!("Restore a backup"));
        page.text(&tr!("The backup is from {time}.", time = words::moment(trial.saved_at)));
        if backups.is_folder() {
            page.link(tr!("Choose another day"), Action::Another);
        } else if !app.accounts().is_empty() {
            let text = tr!("Accounts that it does not have go to the trash");
            page.row(icon::HISTORY, tr!("Undo later additions"), text)
                .switch(how.is_exact, Action::Exact(!how.is_exact));
        }
        findings::add_trial(&mut page, &trial.report, [Action::Cancel, Action::Restore]);
        match app.ask(page).await? {
            Action::Cancel => return Err(Stop::Back),
            Action::Another => return Ok(None),
            Action::Exact(is_exact) => {
                how.is_exact = is_exact;
                trial = run(app, backups, how.clone()).await?;
            }
            Action::Restore => {
                let done = run(app, backups, Restore { dry_run: false, ..how }).await?;
                return findings::conclude(app, &done.report, &[]).await.map(Some);
            }
        }
    }
}

fn trial_with(key: Option<SecretText>) -> Restore {
    Restore { key, dry_run: true, is_exact: false }
}

async fn run(app: &App, backups: &Arc<Backups>, how: Restore) -> Result<Outcome, Failure> {
    let backups = Arc::clone(backups);
    app.work(tr!("Working…"), move || as_owner(|daemon| backups.restore(daemon, &how))).await
}

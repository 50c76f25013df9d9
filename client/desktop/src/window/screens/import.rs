//! Bringing accounts in from files, with their passwords.

use std::{path::PathBuf, sync::Arc};

use flauth_client::{
    connection::as_owner,
    tasks::import::{self, Opened, Source},
    text,
};
use flauth_otp::import::{Body, Contents, Encrypted};

use super::{files, findings, restore};
use crate::{
    shared::trouble::Trouble,
    ui::icon,
    window::{
        app::App,
        flow::{Flow, Stop},
        page::Page,
    },
};

const FILE: &str = "import file";
const PASSWORD: &str = "file password";
const KEY_FILE: &str = "key file";

pub(super) async fn show(app: &App) -> Flow {
    let mut page = Page::new(tr!("Import"));
    page.text(tr!(
        "Export your accounts in the other app, and open that file here. You see what it holds \
         before anything is added."
    ));
    let apps = tr!(
        "From Aegis, 2FAS, Ente Auth, 1Password, Apple Passwords, Bitwarden, KeePass, Proton and \
         many more, or pictures of Google Authenticator's transfer codes"
    );
    page.row(icon::FOLDER_OUTLINE, tr!("Choose files"), apps).opens(true);
    page.field(FILE, tr!("Or type a file's path"));
    page.primary(tr!("Open"), false);
    let mut shown = app.show(page);
    loop {
        let (wants_dialog, typed) = (shown.next().await?, shown.text(FILE));
        let mut paths = match wants_dialog || typed.is_empty() {
            true => files::choose_several(app).await,
            false => vec![files::typed(&typed)],
        };
        let step = async {
            if let [path] = &paths[..]
                && let Some(backups) = restore::find(app, path.clone()).await?
            {
                return restore::open(app, backups).await;
            }
            let manifests = import::take_manifests(&mut paths);
            let mut opened = Vec::new();
            for path in paths {
                opened.push(open_with(app, path, manifests.clone()).await?);
            }
            if opened.is_empty() { Err(Stop::Back) } else { preview(app, opened).await }
        };
        if let Some(next) = app.attempt(step).await? {
            return Ok(next);
        }
    }
}

pub(super) async fn open(app: &App, path: PathBuf) -> Flow<Opened> {
    open_with(app, path, Vec::new()).await
}

/// `manifests` are Steam's.
async fn open_with(app: &App, path: PathBuf, manifests: Vec<PathBuf>) -> Flow<Opened> {
    let (name, source) =
        (text::path(path.file_name().unwrap_or_default().as_ref()), Source::File(path));
    let reading = source.clone();
    let read = move || Ok::<_, Trouble>(reading.read(&reading.bytes()?, None, &manifests)?);
    let file =
        app.work_or_back(tr!("Reading the file…"), read).await.map_err(|stop| match stop {
            Stop::Trouble(trouble) if !trouble.sentence.contains(&name) => {
                Trouble { sentence: format!("{name}: {}", trouble.sentence), ..trouble }.into()
            }
            other => other,
        })?;
    let (format, is_plain) = (file.format, matches!(file.body, Body::Plain(_)));
    let contents = match file.body {
        Body::Plain(contents) => contents,
        Body::Encrypted(encrypted) => {
            decrypt(app, &format!("{name} ({format})"), encrypted).await?
        }
    };
    Ok(Opened { source, format, is_plain, contents })
}

async fn decrypt(app: &App, described: &str, encrypted: Encrypted) -> Flow<Contents> {
    // The password may be in another program.
    let _hold = app.hold();
    let mut page = Page::hero(icon::LOCK_OUTLINE, tr!("The file has a password"), described);
    page.secret(PASSWORD, tr!("Password"));
    let takes_key_file = encrypted.takes_key_file();
    if takes_key_file {
        page.field(KEY_FILE, tr!("Key file, if it has one"));
        page.link(tr!("Choose the key file"), true);
    }
    page.primary(tr!("Open"), false);
    let (mut shown, encrypted) = (app.show(page), Arc::new(encrypted));
    loop {
        let wants_dialog = shown.next().await?;
        if wants_dialog {
            if let Some(path) = files::choose_one(app).await {
                shown.set(KEY_FILE, &path.to_string_lossy());
            }
            continue;
        }
        let typed = takes_key_file.then(|| shown.text(KEY_FILE)).filter(|path| !path.is_empty());
        let key_file = typed.map(|path| Source::File(files::typed(&path)));
        let (password, encrypted) = (shown.secret(PASSWORD), Arc::clone(&encrypted));
        let open = move || {
            let key_file = key_file.map(|source| source.key_file()).transpose();
            let open =
                |bytes: Option<&Vec<u8>>| encrypted.open_with(&password, bytes.map(Vec::as_slice));
            Ok::<_, Trouble>(key_file.map(|bytes| open(bytes.as_deref())).map_err(Trouble::from))
        };
        match app.work_or_back(tr!("Trying the password…"), open).await? {
            Err(unreadable) => shown.complain(KEY_FILE, &unreadable.sentence),
            Ok(Err(error)) if error.is_wrong_password() => {
                shown.set(PASSWORD, "");
                shown.complain(PASSWORD, &Trouble::from(error).sentence);
            }
            Ok(opened) => return Ok(opened?),
        }
    }
}

pub(super) async fn preview(app: &App, opened: Vec<Opened>) -> Flow {
    let opened: Arc<[Opened]> = opened.into();
    let run = |dry_run| {
        let opened = Arc::clone(&opened);
        app.work(tr!("Working…"), move || {
            as_owner(|daemon| import::add(daemon, &opened, dry_run))
        })
    };
    findings::agree(app, Page::new(tr!("Import")), &run(true).await?).await?;
    findings::conclude(app, &run(false).await?, &opened).await
}

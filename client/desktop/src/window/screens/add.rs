//! Adding one account: from the screen, the clipboard, a picture, a link or a typed key.

use std::{rc::Rc, time::Duration};

use flauth_client::{
    connection::as_owner,
    tasks::{
        add,
        import::{Opened, Source},
    },
};
use flauth_common::{AccountId, AddOutcome, Error};
use flauth_otp::{
    Account, Details, Params, SecretText,
    import::{self as read, Body, Contents, FileError},
};
use slint::ComponentHandle;
use zeroize::Zeroizing;

use super::{files, findings, import, params, taking};
use crate::{
    shared::{trouble::Trouble, work::sleep},
    system::{capture, paste},
    ui::{Kind, Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Place, Stop},
        page::Page,
    },
};

const ISSUER: &str = "new issuer";
const NAME: &str = "new name";
const KEY: &str = "setup key";
/// For the desktop to fade the window out, and for what was under it to be drawn.
const HIDING_TIME: Duration = Duration::from_millis(450);
/// More accounts than this are an import, and no choice.
const MAX_CHOICES: usize = 8;

#[derive(Clone, Copy)]
enum From {
    Screen,
    Clipboard,
    Picture,
    Key,
    Export,
}

pub(super) async fn choose_source(app: &App) -> Flow {
    let mut page = Page::new(tr!("Add an account"));
    page.text(tr!("On the site, turn on two-factor sign-in with an authenticator app. It then shows a QR code."));
    for (picture, title, text, source) in [
        (
            icon::QRCODE_SCAN,
            tr!("Scan the screen"),
            tr!("The QR code is in another window"),
            From::Screen,
        ),
        (
            icon::CLIPBOARD_OUTLINE,
            tr!("Paste"),
            tr!("A copied picture, link or setup key"),
            From::Clipboard,
        ),
        (
            icon::FILE_IMAGE_OUTLINE,
            tr!("Open a picture"),
            tr!("A screenshot or a photo of the QR code"),
            From::Picture,
        ),
        (
            icon::KEYBOARD_OUTLINE,
            tr!("Type the setup key"),
            tr!("Sites show it under the QR code"),
            From::Key,
        ),
        (
            icon::FILE_IMPORT_OUTLINE,
            tr!("Import"),
            tr!("From another app's export, or a backup"),
            From::Export,
        ),
    ] {
        page.row(picture, title, text).opens(source);
    }
    let mut shown = app.show(page);
    loop {
        let source = shown.next().await?;
        let step = async {
            match source {
                From::Screen => from_screen(app).await.map(found),
                From::Clipboard => from_clipboard(app).await,
                From::Picture => {
                    let path = files::choose_one(app).await.ok_or(Stop::Back)?;
                    Ok(Next::Push(Place::Found(Rc::new(import::open(app, path).await?))))
                }
                From::Key => Ok(Next::Push(Place::AddByKey)),
                From::Export => Ok(Next::Push(Place::Import)),
            }
        };
        if let Some(next) = app.attempt(step).await? {
            return Ok(next);
        }
    }
}

fn found(contents: Contents) -> Next {
    Next::Push(Place::Found(Rc::new(opened(contents))))
}

fn opened(contents: Contents) -> Opened {
    Opened { source: Source::Elsewhere, format: "", is_plain: true, contents }
}

/// The window may cover the code. But a desktop that asks first wants it there to ask for.
async fn from_screen(app: &App) -> Flow<Contents> {
    struct Hidden<'a>(&'a App);
    impl Drop for Hidden<'_> {
        fn drop(&mut self) {
            let _ = self.0.ui.show();
        }
    }
    let _hold = app.hold();
    let take = || {
        app.work_or_back(tr!("Looking at the screen…"), || {
            capture::screens().map_err(Trouble::new)
        })
    };
    if capture::may_ask()
        && let Ok(contents) = scan(app, take().await?).await?
    {
        return Ok(contents);
    }
    let hidden = Hidden(app);
    let _ = app.ui.hide();
    // Wayland does not say so of a window that is gone.
    app.has_focus.set(false);
    sleep(HIDING_TIME).await;
    let pictures = take().await;
    drop(hidden);
    Ok(scan(app, pictures?).await??)
}

/// The accounts on all the screens.
async fn scan(app: &App, pictures: Vec<Zeroizing<Vec<u8>>>) -> Flow<Result<Contents, FileError>> {
    let scan = move || {
        let scans = pictures.iter().map(|picture| read::read_picture(picture));
        let all = scans.reduce(|all, one| match (all, one) {
            (Ok(mut all), Ok(one)) => {
                all.entries.extend(one.entries);
                all.skipped.extend(one.skipped);
                all.parts.extend(one.parts);
                all.warnings.extend(one.warnings);
                Ok(all)
            }
            (Err(FileError::NoQrCode), other) | (Err(_), other @ Ok(_)) | (other, Err(_)) => other,
        });
        Ok::<_, Trouble>(all.unwrap_or(Err(FileError::NoQrCode)))
    };
    app.work_or_back(tr!("Looking for QR codes…"), scan).await
}

async fn from_clipboard(app: &App) -> Flow {
    let nothing = || Trouble::new(tr!("The clipboard holds no QR code, link or setup key."));
    let paste = move || {
        let bytes = paste::contents().ok_or_else(nothing)?;
        match str::from_utf8(&bytes) {
            Ok(text) if !text.contains("://") => {
                add::parse(&text.into()).map(Err).map_err(|_| nothing())
            }
            _ => match read::read(&bytes, None).map(|file| file.body) {
                Ok(Body::Plain(contents)) => Ok(Ok(contents)),
                Ok(Body::Encrypted(_)) | Err(FileError::UnknownFormat) => Err(nothing()),
                Err(error) => Err(error.into()),
            },
        }
    };
    match app.work_or_back(tr!("Looking for QR codes…"), paste).await? {
        Ok(contents) => Ok(found(contents)),
        // Any word is base32, so the user gets to see it.
        Err(bare) => with_key(app, &bare.secret.spelling()).await.map(Next::Push),
    }
}

pub(super) async fn from_link(app: &App, link: SecretText) -> Flow {
    let read = move || read::read(link.expose().as_bytes(), None).map(|file| file.body);
    match app.work(tr!("Working…"), read).await? {
        Body::Plain(contents) => Ok(Next::Replace(Place::Found(Rc::new(opened(contents))))),
        Body::Encrypted(_) => Err(FileError::UnknownFormat.into()),
    }
}

/// Nothing is added before the user has seen what it is.
pub(super) async fn offer(app: &App, found: &Opened) -> Flow {
    let Contents { entries, skipped, parts, .. } = &found.contents;
    if !parts.is_empty() || entries.len() > MAX_CHOICES || entries.is_empty() && skipped.len() != 1
    {
        return import::preview(app, vec![found.clone()]).await;
    }
    let account = match (entries.as_slice(), skipped.first()) {
        ([], Some(skipped)) => return Err(skipped.reason.into()),
        ([only], None) => &only.account,
        _ => {
            let mut page = Page::new(tr!("Which account?"));
            for entry in entries {
                page.names_row(&entry.account.details).opens(Some(&entry.account));
            }
            for skipped in skipped {
                page.notice(Tone::Caution, &Trouble::from(skipped.reason).sentence);
            }
            page.button(tr!("Add all"), None);
            match app.ask(page).await? {
                Some(account) => account,
                None => return import::preview(app, vec![found.clone()]).await,
            }
        }
    };
    let mut page = Page::new(tr!("Add this account?"));
    page.names_row(&account.details);
    add_names(&mut page, &account.details, false);
    findings::add_warnings(&mut page, found.contents.warnings.iter().map(Trouble::plain));
    page.button(tr!("Cancel"), false);
    page.primary(tr!("Add"), true);
    let mut shown = app.show(page);
    while shown.next().await? {
        let names = Details::named(&shown.text(ISSUER), &shown.text(NAME));
        let details = Details { issuer: names.issuer, name: names.name, ..account.details.clone() };
        if let Some(id) = app.attempt(store(app, Account { details, ..account.clone() })).await? {
            match (found.advice(), entries.len() > 1 || found.is_partial()) {
                (None, _) => {}
                (_, true) => app.toast(tr!(
                    "The file holds further secrets. Keep it safe until those are added too."
                )),
                (_, false) => {
                    app.toast(tr!("The file holds the secret. Delete it once the code works."))
                }
            }
            return Ok(Next::Replace(Place::Added(id)));
        }
    }
    Ok(Next::Back)
}

fn add_names<A>(page: &mut Page<A>, details: &Details, is_draft: bool) {
    for (key, label, value, example) in [
        (ISSUER, tr!("Service"), &details.issuer, "GitHub"),
        (NAME, tr!("Your name there"), &details.name, "name@example.com"),
    ] {
        let field =
            page.field(key, label).value(&flauth_client::text::printable(value)).example(example);
        field.is_draft = is_draft;
    }
}

pub(super) async fn by_key(app: &App) -> Flow {
    with_key(app, &SecretText::default()).await.map(Next::Replace)
}

#[derive(Clone, Copy)]
enum Action {
    Params(Params),
    Add,
}

async fn with_key(app: &App, key: &SecretText) -> Flow<Place> {
    let page = |chosen: Option<Params>| {
        let mut page = Page::new(tr!("Type the setup key"));
        add_names(&mut page, &Details::default(), true);
        let field = page.field(KEY, tr!("Setup key")).private().value(key.expose());
        field.hint(tr!("Spaces and capitals do not matter."));
        match chosen {
            Some(chosen) => params::add(&mut page, Params::default(), chosen, Action::Params),
            None => page.link(tr!("More options"), Action::Params(Params::default())),
        }
        page.primary(tr!("Add"), Action::Add);
        page
    };
    let (mut chosen, mut shown) = (None, app.show(page(None)));
    loop {
        if let Action::Params(other) = shown.next().await? {
            chosen = Some(other);
            shown.update(page(chosen));
            continue;
        }
        let (typed, names) =
            (shown.secret(KEY), Details::named(&shown.text(ISSUER), &shown.text(NAME)));
        let account = match typed.expose().contains("://") {
            true => flauth_otp::uri::parse(typed.expose()),
            false => flauth_otp::Secret::from_typed(typed.expose()).map(|secret| {
                let params = if names.is_named_steam() { Params::STEAM } else { Params::default() };
                Account { details: Details::default(), params, secret }
            }),
        };
        let mut account = match account {
            Ok(account) => account,
            Err(error) => {
                shown.complain(KEY, &Trouble::from(error).sentence);
                continue;
            }
        };
        for (own, typed) in
            [(&mut account.details.issuer, names.issuer), (&mut account.details.name, names.name)]
        {
            *own = if typed.is_empty() { std::mem::take(own) } else { typed };
        }
        if account.details.label().is_empty() {
            shown.complain(ISSUER, tr!("Name the service, so that you will know the account."));
            continue;
        }
        // A link says for itself how its codes are made.
        if let Some(chosen) = chosen.filter(|_| !typed.expose().contains("://")) {
            let Some(params) = params::read(&mut shown, chosen) else { continue };
            account.params = params;
        }
        if let Some(id) = app.attempt(store(app, account)).await? {
            return Ok(Place::Added(id));
        }
    }
}

async fn store(app: &App, account: Account) -> Flow<AccountId> {
    let add = move || as_owner(|daemon| add::add(daemon, account));
    match app.work(tr!("Saving…"), add).await? {
        AddOutcome::Added { id, .. } => {
            app.board.borrow_mut().bring_into_view(id);
            app.catch_up().await.map(|()| id)
        }
        AddOutcome::Duplicate { label, .. } => Err(Error::Duplicate { label }.into()),
        AddOutcome::Refused(error) => Err(error.into()),
    }
}

pub(super) async fn first_code(app: &App, id: AccountId) -> Flow {
    let account = app.account(id)?;
    let text = match account.params.kind.period() {
        Some(_) => {
            tr!("The site now asks for a code. If it wants two in a row, the next is here too.")
        }
        None => tr!("The site now asks for a code. Each copy uses one up."),
    };
    let mut page = Page::hero(icon::CHECK, tr!("The account is added"), text).with_tone(Tone::Good);
    page.add(Kind::Account, "", "").does(true);
    if add::is_decimal_steam(&account.details, &account.params) {
        page.notice(Tone::Caution, tr!("Steam refuses decimal codes. If this is Steam's, change its kind under “How codes are made”."));
    }
    page.button(tr!("Done"), false);
    page.primary(tr!("Copy the code"), true);
    let mut shown = app.show_with(id, page);
    while let Ok(true) = shown.next().await {
        app.attempt(taking::copy_code(app, id)).await?;
    }
    Ok(Next::Home)
}

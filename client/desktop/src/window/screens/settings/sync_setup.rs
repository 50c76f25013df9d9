//! Setting sync up, and changing its password.

use flauth_client::tasks::sync::{self as task, Connecting, Step};
use flauth_common::sync::{Change, Phone, Remote, SyncError, SyncRequest};
use flauth_otp::{SecretText, backup};

use super::sync;
use crate::{
    shared::trouble::Trouble,
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Stop},
        page::Page,
        proof::Proof,
        screens::{files, taking, way_in},
        shown::Shown,
    },
};

const ADDRESS: &str = "address";
const USER: &str = "user";
const LOGIN: &str = "webdav password";
const BELOW: &str = "path below";
const CERTIFICATE: &str = "certificate";
const FOLDER: &str = "sync folder";
const PASSWORD: &str = "password";

#[derive(Clone, Copy, Default)]
struct Form {
    is_folder: bool,
    shows_more: bool,
    allows_http: bool,
    skips_phone: bool,
}

#[derive(Clone, Copy)]
enum Action {
    Become(Form),
    Browse(&'static str),
    Connect,
}

pub(crate) async fn show(app: &App) -> Flow {
    // It comes back as it was after a lock.
    let mut form = Form { is_folder: app.drafts.borrow().contains_key(FOLDER), ..Form::default() };
    let mut shown = app.show(page(form));
    let mut proof = Proof::new(app, tr!("Sync sends your accounts elsewhere, encrypted."));
    loop {
        match shown.next().await? {
            Action::Become(other) => {
                form = other;
                shown.update(page(form));
            }
            Action::Browse(key) => {
                let path = if key == FOLDER {
                    files::choose_folder(app).await
                } else {
                    files::choose_one(app).await
                };
                path.into_iter().for_each(|path| shown.set(key, &path.to_string_lossy()));
            }
            Action::Connect => {
                let Some(remote) = remote(&mut shown, form) else { continue };
                let connecting =
                    Connecting::new(remote, None, (!form.skips_phone).then(Phone::default));
                let step = async {
                    connect(app, &mut proof, connecting).await.map_err(|stop| match stop {
                        // The form is where to mend it.
                        Stop::Trouble(trouble) => Trouble::new(trouble.sentence).into(),
                        other => other,
                    })
                };
                if app.attempt(step).await?.is_some() {
                    app.attempt(sync::run(app, SyncRequest::Now)).await?;
                    return Ok(Next::Back);
                }
            }
        }
    }
}

fn page(form: Form) -> Page<Action> {
    let mut page = Page::new(tr!("Set up sync"));
    let kinds = [(tr!("WebDAV server"), false), (tr!("Folder"), true)];
    page.choice(
        tr!("Through"),
        kinds.map(|(name, is_folder)| {
            (name, Action::Become(Form { is_folder, ..form }), is_folder == form.is_folder)
        }),
    );
    if form.is_folder {
        let field = page.field(FOLDER, tr!("Folder")).does(Action::Browse(FOLDER));
        field
            .hint(tr!("One that Syncthing, Dropbox or the like keeps the same on your computers."));
    } else {
        page.field(ADDRESS, tr!("Address")).example("https://cloud.example.com/dav");
        page.field(USER, tr!("User name"));
        page.secret(LOGIN, tr!("WebDAV password")).hint(tr!("Many servers want an app password."));
        page.field(BELOW, tr!("Folder on the server"))
            .hint(tr!("As in the phone app. It may be empty."));
    }
    if !form.shows_more {
        page.link(tr!("More options"), Action::Become(Form { shows_more: true, ..form }));
    } else {
        let text = tr!("Its format is older, and easier to crack");
        let other = Form { skips_phone: !form.skips_phone, ..form };
        page.row("", tr!("Share a file with the phone app"), text)
            .switch(!form.skips_phone, Action::Become(other));
    }
    if form.shows_more && !form.is_folder {
        let other = Form { allows_http: !form.allows_http, ..form };
        let text = tr!("The network then sees the WebDAV password");
        page.row("", tr!("Allow plain HTTP"), text).switch(form.allows_http, Action::Become(other));
        let field =
            page.field(CERTIFICATE, tr!("Certificate to trust")).does(Action::Browse(CERTIFICATE));
        field.hint(tr!("A PEM file, for a server of your own."));
    }
    page.primary(tr!("Connect"), Action::Connect);
    page
}

/// `None` once it has said what is wrong.
fn remote(shown: &mut Shown<Action>, form: Form) -> Option<Remote> {
    let needed: &[_] = if form.is_folder { &[FOLDER] } else { &[ADDRESS, USER, LOGIN] };
    if let Some(empty) = needed.iter().find(|key| shown.text(key).is_empty()) {
        shown.focus(empty);
        return None;
    }
    let read = if form.is_folder {
        let path = task::folder(&files::typed(&shown.text(FOLDER)).to_string_lossy(), "");
        path.map(|path| Remote::Folder { path }).map_err(|failure| (FOLDER, failure))
    } else {
        let certificates = Some(shown.text(CERTIFICATE)).filter(|path| !path.is_empty());
        let certificates = certificates.map(|path| task::read_certificates(&files::typed(&path)));
        let url = shown.text(ADDRESS);
        certificates.transpose().map_err(|failure| (CERTIFICATE, failure)).map(|certificates| {
            Remote::WebDav {
                url: if url.contains("://") { url } else { format!("https://{url}") },
                path: shown.text(BELOW),
                user: shown.text(USER),
                password: shown.secret(LOGIN),
                certificates,
                allow_http: form.allows_http,
            }
        })
    };
    read.map_err(|(key, failure)| shown.complain(key, &Trouble::from(failure).sentence)).ok()
}

async fn send(proof: &mut Proof<'_>, change: Change) -> Flow<Step> {
    let reply = proof
        .run(tr!("Connecting…"), |daemon, credential| Ok(daemon.change_sync(credential, change)?));
    Ok(Step::after(reply.await?)?)
}

async fn connect(app: &App, proof: &mut Proof<'_>, mut connecting: Connecting) -> Flow<()> {
    // The passwords may be in another program, or go there.
    let _hold = app.hold();
    loop {
        connecting.password = Some(match send(proof, connecting.change()).await? {
            Step::Done if connecting.owes_consent() => {
                let text = tr!(
                    "Whoever gets the phone's file can guess that password, and read every account \
                     in it. Unless you agree, the file is only read."
                );
                if app
                    .confirm(tr!("That password is weak"), text, tr!("Write to it anyway"))
                    .await
                    .is_err()
                {
                    return Ok(());
                }
                connecting.consent();
                continue;
            }
            Step::Done => return Ok(()),
            Step::ChoosePassword(suggestion) => choose_password(app, suggestion).await?,
            Step::GivePassword => give_password(app, None).await?,
            Step::WrongPassword(failure) => give_password(app, Some(failure.into())).await?,
            Step::WrongPhonePassword(failure) if !connecting.has_phone_file() => {
                return Err(failure.into());
            }
            Step::WrongPhonePassword(_) => {
                let text = tr!(
                    "The phone's file there has a password of its own. It may be the phone app's PIN."
                );
                let wrong =
                    connecting.has_phone_password().then(|| Trouble::new(tr!("Wrong password.")));
                connecting
                    .set_phone_password(ask(app, tr!("The phone's password"), text, wrong).await?);
                continue;
            }
            Step::WrongLogin(failure) => return Err(failure.into()),
        });
    }
}

pub(crate) async fn change_password(app: &App) -> Flow {
    let hold = app.hold();
    let mut proof = Proof::new(app, tr!("This changes the sync password."));
    let (mut password, mut webdav_password, mut is_changed_here) = (None, None, false);
    loop {
        let change = Change::Password {
            password: password.clone(),
            webdav_password: webdav_password.clone(),
        };
        match send(&mut proof, change).await? {
            Step::Done => break,
            Step::ChoosePassword(suggestion) => {
                (password, is_changed_here) = (Some(choose_password(app, suggestion).await?), true);
            }
            Step::GivePassword => {
                (password, is_changed_here) = (Some(give_password(app, None).await?), false)
            }
            Step::WrongPassword(failure) => {
                password = Some(give_password(app, Some(failure.into())).await?)
            }
            Step::WrongLogin(failure) => {
                let text = tr!("The server no longer takes the one that this computer has.");
                let wrong = webdav_password.is_some().then(|| failure.into());
                webdav_password = Some(ask(app, tr!("WebDAV password"), text, wrong).await?);
            }
            Step::WrongPhonePassword(failure) => return Err(failure.into()),
        }
    }
    drop((hold, proof));
    let synced = app.attempt(sync::run(app, SyncRequest::Now)).await;
    if is_changed_here {
        let text = tr!(
            "Change it on every other computer too, before you add anything there. Set it as the \
             phone app's backup password before the phone uploads again."
        );
        let mut page = Page::hero(icon::KEY_OUTLINE, tr!("The sync password is changed"), text);
        if !matches!(synced, Ok(Some(()))) {
            page.notice(
                Tone::Caution,
                tr!("Until a sync succeeds here, some files still open with the old one."),
            );
        }
        page.primary(tr!("Done"), ());
        app.ask(page).await?;
    }
    Ok(Next::Back)
}

async fn give_password(app: &App, wrong: Option<Trouble>) -> Flow<SecretText> {
    let text = tr!("It encrypts the files, and is the same on all your computers.");
    ask(app, tr!("Sync password"), text, wrong).await
}

async fn ask(app: &App, title: &str, text: &str, wrong: Option<Trouble>) -> Flow<SecretText> {
    let mut page = Page::hero(icon::KEY_OUTLINE, title, text);
    page.secret(PASSWORD, tr!("Password"));
    page.primary(tr!("Continue"), ());
    let mut shown = app.show(page);
    wrong.into_iter().for_each(|wrong| shown.complain(PASSWORD, &wrong.sentence));
    while shown.secret(PASSWORD).expose().is_empty() {
        shown.next().await?;
    }
    Ok(shown.secret(PASSWORD))
}

#[derive(Clone, Copy)]
enum Suggestion {
    Copy,
    Own,
    Take,
}

async fn choose_password(app: &App, suggestion: SecretText) -> Flow<SecretText> {
    let text = tr!(
        "It encrypts the files. Write it down: your other computers and the phone will ask for it."
    );
    let mut page = Page::hero(icon::KEY_OUTLINE, tr!("Your sync password"), text);
    page.verbatim(tr!("Sync password"), suggestion.expose(), true);
    page.row(icon::CONTENT_COPY, tr!("Copy"), "").does(Suggestion::Copy);
    page.row(icon::KEYBOARD_OUTLINE, tr!("Choose my own"), "").opens(Suggestion::Own);
    page.primary(tr!("I have kept it"), Suggestion::Take);
    let mut shown = app.show(page);
    loop {
        match shown.next().await? {
            Suggestion::Copy => _ = app.attempt(taking::copy_secret(app, &suggestion)).await?,
            Suggestion::Take => return Ok(suggestion),
            Suggestion::Own => {
                let hero = [
                    icon::KEY_OUTLINE,
                    tr!("Your sync password"),
                    tr!("Four unrelated words or more."),
                ];
                let check = |typed: &SecretText| match backup::is_weak_password(typed) {
                    true => Err(SyncError::WeakPassword.into()),
                    false => Ok(()),
                };
                if let Some(own) =
                    app.attempt(way_in::typed_twice(app, hero, tr!("Sync password"), check)).await?
                {
                    return Ok(own);
                }
            }
        }
    }
}

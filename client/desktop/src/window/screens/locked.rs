//! The locked vault, and the ways in on a bad day.

use std::{
    future::pending,
    pin::Pin,
    time::{Duration, Instant},
};

use flauth_client::{
    connection::{ClientError, Connection, as_owner, start_daemon},
    tasks::{
        Failure,
        live::Snapshot,
        set_aside,
        unlock::{self, takes_typing},
    },
    text,
};
use flauth_common::{Credential, Error, Generation, Status, Unlocked};
use futures_lite::future::or;

use crate::{
    shared::{gate, trouble::Trouble, work::sleep},
    ui::{Tone, icon},
    window::{
        app::{App, Input},
        flow::{Flow, Place, Stop},
        page::Page,
    },
    words,
};

const PIN: &str = "pin";
const KEY: &str = "recovery key";

#[derive(Clone)]
enum Action {
    Unlock,
    Forgot,
    UseFinger,
    Changed,
    Tick,
    Finger(Option<Result<Unlocked, Trouble>>),
}

type Reader = Pin<Box<dyn Future<Output = Option<Result<Unlocked, ClientError>>>>>;

/// `is_first` if the window has only just opened, which is asking for the codes.
pub(crate) async fn show(app: &App, is_first: bool) -> Flow<()> {
    let Some(mut status) = app.status() else { return Ok(()) };
    if !status.methods.no_pin && !takes_typing(status.methods) {
        return damaged(app).await;
    }
    let (mut heard_at, mut reader, mut news) = (Instant::now(), None::<Reader>, None);
    let mut had_focus = app.has_focus.get() && !is_first;
    let mut shown = app.show(page(&status, status.retry_in, false, None));
    app.send(Input::Changed);
    loop {
        let lockout = status.retry_in.map(|left| left.saturating_sub(heard_at.elapsed()));
        shown.update(page(&status, lockout, reader.is_some(), news.as_ref()));
        let tick = async {
            let Some(left) = lockout else { return pending().await };
            sleep(Duration::from_millis(u64::from(left.subsec_millis()) + 10)).await;
            Ok(Action::Tick)
        };
        let finger = async {
            let Some(reader) = &mut reader else { return pending().await };
            Ok(Action::Finger(reader.await.map(|verdict| verdict.map_err(Trouble::from))))
        };
        let credential = match or(shown.next(), or(tick, finger)).await? {
            Action::Forgot => return recover(app).await,
            Action::Tick => continue,
            Action::Finger(Some(Ok(unlocked))) => return welcome_back(app, unlocked),
            Action::Finger(verdict) => {
                (reader, news) = (None, verdict.and_then(Result::err));
                continue;
            }
            Action::UseFinger => {
                (reader, news) =
                    (Some(Box::pin(gate::await_finger(status.clone())) as Reader), None);
                continue;
            }
            Action::Changed => {
                let newer = app.status().filter(|newer| *newer != status);
                if newer.as_ref().is_some_and(|newer| newer.methods != status.methods) {
                    return Err(Stop::Back);
                }
                (status, heard_at) = newer.map_or((status, heard_at), |it| (it, Instant::now()));
                // Coming to the window is asking for it to open. Locking it is not.
                let has_come = !std::mem::replace(&mut had_focus, app.has_focus.get()) && had_focus;
                reader = reader.filter(|_| had_focus && status.retry_in.is_none());
                if has_come && status.methods.fingerprint {
                    reader = Some(Box::pin(gate::await_finger(status.clone())));
                }
                if !(has_come && status.methods.no_pin) {
                    continue;
                }
                Credential::Device
            }
            Action::Unlock if status.methods.no_pin => Credential::Device,
            Action::Unlock => {
                let typed = shown.secret(PIN);
                if typed.expose().is_empty() || lockout.is_some() {
                    continue;
                }
                shown.set(PIN, "");
                if let Some(slip) = gate::slip(status.methods, &typed) {
                    shown.complain(PIN, slip);
                    continue;
                }
                Credential::Typed(typed)
            }
        };
        (reader, news) = (None, None);
        match submit(app, credential).await {
            Ok(unlocked) => return welcome_back(app, unlocked),
            Err(ClientError::Daemon(error @ Error::WrongPin { .. })) => {
                let (refusal, now) =
                    (Trouble::from(error), app.call(Connection::status).await.ok());
                shown.set(PIN, "");
                shown.complain(PIN, &gate::with_what_follows(&refusal.sentence, now.as_ref()));
            }
            Err(ClientError::Daemon(Error::LockedOut { .. })) => {}
            Err(ClientError::Daemon(Error::VaultDamaged { restorable })) => {
                return offer_generation(app, restorable).await;
            }
            Err(error) => _ = app.attempt(async { Err::<(), _>(error.into()) }).await?,
        }
        // The news of the try may have been dropped with the input of the page before.
        (status, heard_at) = app
            .status()
            .filter(|it| *it != status)
            .map_or((status, heard_at), |it| (it, Instant::now()));
    }
}

fn page(
    status: &Status,
    lockout: Option<Duration>,
    is_reading: bool,
    news: Option<&Trouble>,
) -> Page<Action> {
    let (picture, text) = match lockout {
        Some(left) => (icon::TIMER_SAND, gate::lockout(status, left)),
        None if is_reading => {
            (icon::FINGERPRINT, tr!("Touch the fingerprint reader, or type.").into())
        }
        None => (icon::LOCK_OUTLINE, news.map(|news| news.sentence.clone()).unwrap_or_default()),
    };
    let tone = if lockout.is_some() { Tone::Danger } else { Tone::Plain };
    let mut page = Page::hero(picture, tr!("Flauth is locked"), &text).with_tone(tone);
    if takes_typing(status.methods) {
        page.secret(PIN, gate::noun(status.methods));
        page.link(tr!("Forgot it?"), Action::Forgot);
    }
    if status.methods.fingerprint {
        page.link(tr!("Use a fingerprint"), Action::UseFinger);
    }
    for warning in &status.warnings {
        page.notice(Tone::Caution, &Trouble::from(warning).sentence);
    }
    page.primary(tr!("Unlock"), Action::Unlock);
    page.without_back().on_change(Action::Changed)
}

async fn submit(app: &App, credential: Credential) -> Result<Unlocked, ClientError> {
    let unlock = move || as_owner(|daemon| unlock::submit(daemon, credential));
    app.work(tr!("Unlocking…"), unlock).await
}

fn welcome_back(app: &App, unlocked: Unlocked) -> Flow<()> {
    gate::failed_tries(unlocked).into_iter().for_each(|warning| app.toast(&warning));
    Ok(())
}

pub(crate) async fn recover(app: &App) -> Flow<()> {
    let text =
        tr!("It was shown when the vault was made. With it, you choose a new way to unlock.");
    let mut page = Page::hero(icon::KEY_OUTLINE, tr!("Enter your recovery key"), text);
    page.field(KEY, tr!("Recovery key")).private();
    page.link(tr!("I do not have it"), false);
    page.primary(tr!("Unlock"), true);
    let mut shown = app.show(page);
    loop {
        if !shown.next().await? {
            match app.attempt(without_any_key(app)).await? {
                Some(()) => return Ok(()),
                None => continue,
            }
        }
        let credential = Credential::Recovery(shown.secret(KEY));
        match submit(app, credential.clone()).await {
            Ok(_) => {
                app.places.borrow_mut().push(Place::NewWayIn(Some(credential)));
                return Ok(());
            }
            Err(error) => shown.complain(KEY, &Trouble::from(error).sentence),
        }
    }
}

async fn without_any_key(app: &App) -> Flow<()> {
    let text =
        tr!("Nobody can open it without one, nor its backups. You can start anew, and bring your \
         accounts back from sync, an export or the phone.");
    start_anew(app, tr!("The vault stays locked"), text).await
}

async fn start_anew(app: &App, title: &str, text: &str) -> Flow<()> {
    let mut page = Page::hero(icon::FOLDER_OUTLINE, title, text).with_tone(Tone::Caution);
    page.verbatim(tr!("The vault's folder"), &text::path(&app.paths.data), false);
    page.button(tr!("Start anew"), true);
    page.primary(tr!("Go back"), false);
    app.ask(page).await?.then_some(()).ok_or(Stop::Back)?;
    let text = tr!(
        "It is kept whole in a folder named “set-aside” inside the vault's, in case you find a way in."
    );
    app.confirm(tr!("Set this vault aside?"), text, tr!("Set aside")).await?;
    // It is one piece of work, as this screen ends when the daemon does.
    let paths = app.paths.clone();
    let renew = move || {
        let moved = set_aside::vault(&paths);
        start_daemon(&paths).map_err(Failure::from).and(moved)
    };
    app.work(tr!("Working…"), renew).await?;
    app.follower.borrow_mut().resume();
    Ok(())
}

/// The status knows no way in. Trying one has the daemon say why.
async fn damaged(app: &App) -> Flow<()> {
    match submit(app, Credential::Device).await {
        Ok(_) => Ok(()),
        Err(ClientError::Daemon(Error::VaultDamaged { restorable })) => {
            offer_generation(app, restorable).await
        }
        Err(error) => Err(error.into()),
    }
}

async fn offer_generation(app: &App, restorable: Option<Generation>) -> Flow<()> {
    let title = tr!("The vault's file is damaged");
    let Some(Generation { saved_at, .. }) = restorable else {
        let text = tr!(
            "No good copy is kept. You can start anew, and bring your accounts back from a backup, \
             sync or the phone."
        );
        return start_anew(app, title, text).await;
    };
    let text = tr!(
        "Flauth kept a good copy from {time}. The damaged file is set aside, not deleted.",
        time = words::moment(saved_at)
    );
    let mut page = Page::hero(icon::HISTORY, title, &text).with_tone(Tone::Caution).without_back();
    page.primary(tr!("Go back to that copy"), ());
    app.ask(page).await?;
    app.call(Connection::restore_vault).await?;
    let status = app.call(Connection::status).await?;
    app.follow(Snapshot::Running { status, accounts: [].into() });
    // To the PIN.
    Err(Stop::Back)
}

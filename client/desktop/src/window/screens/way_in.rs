//! Choosing how the vault unlocks.

use flauth_client::{
    connection::{ClientError, as_owner},
    tasks::{
        Failure,
        keyring::{self, Readiness},
    },
};
use flauth_common::{Credential, Error, KeyringError, Method, MethodChange};
use flauth_otp::{SecretText, backup::is_weak_password};

use super::settings::tpm;
use crate::{
    shared::trouble::Trouble,
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Stop},
        page::Page,
        proof::Proof,
        shown::Shown,
    },
};

const NEW: &str = "new";
const AGAIN: &str = "again";

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Pin,
    Passphrase,
    NoPin,
}

/// `hero` has the page's picture, title and text.
pub(super) async fn choose(app: &App, hero: [&str; 3], can_go_back: bool) -> Flow<Method> {
    // A locked one asks for its password, if it comes to that.
    let has_keyring = matches!(probe(app, false).await?, Ok(()) | Err(KeyringError::Locked));
    loop {
        let mut page = Page { can_go_back, ..Page::hero(hero[0], hero[1], hero[2]) };
        if has_keyring {
            let text = tr!("Quickest. It works together with a key in your desktop's keyring.");
            page.row(icon::LOCK_OUTLINE, tr!("Use a PIN"), text).opens(Way::Pin);
        }
        let text = tr!("As strong as you make it. It needs no keyring.");
        page.row(icon::KEY_OUTLINE, tr!("Use a passphrase"), text).opens(Way::Passphrase);
        if has_keyring {
            let text = tr!("Anyone at your unlocked desktop sees your codes.");
            page.row(icon::LOGIN, tr!("Skip the PIN"), text).opens(Way::NoPin);
        } else {
            page.notice(Tone::Plain, tr!("A short PIN is safe only with a keyring, and this desktop has none that answers."));
        }
        let way = app.ask(page).await?;
        if let Some(method) = app.attempt(method(app, way)).await? {
            return Ok(method);
        }
    }
}

async fn probe(app: &App, may_ask: bool) -> Flow<Readiness> {
    let _hold = app.hold();
    let probe = move || as_owner(|daemon| keyring::probe(daemon, may_ask.then_some(|| ())));
    Ok(app.work(tr!("Looking for the keyring…"), probe).await?)
}

async fn method(app: &App, way: Way) -> Flow<Method> {
    if way != Way::Passphrase && probe(app, true).await?.is_err() {
        let sentence = tr!("Your desktop's keyring did not open. Try again, or use a passphrase.");
        return Err(Trouble::new(sentence).into());
    }
    match way {
        Way::NoPin => Ok(Method::NoPin),
        Way::Pin => {
            let hero = [icon::LOCK_OUTLINE, tr!("Choose a PIN"), tr!("4 digits or more.")];
            typed_twice(app, hero, tr!("New PIN"), check(Method::Pin)).await.map(Method::Pin)
        }
        Way::Passphrase => new_passphrase(app).await.map(Method::Passphrase),
    }
}

async fn new_passphrase(app: &App) -> Flow<SecretText> {
    let text = tr!("8 characters or more. A few unrelated words are best.");
    let hero = [icon::KEY_OUTLINE, tr!("Choose a passphrase"), text];
    loop {
        let typed =
            typed_twice(app, hero, tr!("New passphrase"), check(Method::Passphrase)).await?;
        if !is_weak_password(&typed) {
            return Ok(typed);
        }
        let text = tr!(
            "No lockout stops whoever gets a backup or the vault's file. A few unrelated words are safer."
        );
        let title = tr!("That passphrase could be guessed");
        let mut page = Page::hero(icon::ALERT_OUTLINE, title, text).with_tone(Tone::Caution);
        page.button(tr!("Use it anyway"), true);
        page.primary(tr!("Choose another"), false);
        if app.ask(page).await? {
            return Ok(typed);
        }
    }
}

fn check(method: fn(SecretText) -> Method) -> impl Fn(&SecretText) -> Result<(), Trouble> {
    move |typed| Ok(method(typed.clone()).check()?)
}

pub(super) async fn typed_twice(
    app: &App,
    [picture, title, text]: [&str; 3],
    label: &str,
    check: impl Fn(&SecretText) -> Result<(), Trouble>,
) -> Flow<SecretText> {
    let mut page = Page::hero(picture, title, text);
    add_pair(&mut page, label);
    page.primary(tr!("Continue"), ());
    let mut shown = app.show(page);
    loop {
        shown.next().await?;
        if let Some(typed) = read_pair(&mut shown, &check) {
            return Ok(typed);
        }
    }
}

/// Two fields for a new secret.
pub(super) fn add_pair<A>(page: &mut Page<A>, label: &str) {
    page.secret(NEW, label).block.leads_on = true;
    page.secret(AGAIN, tr!("Once more"));
}

/// `None` once it has said what is wrong, or moved on to the second field.
pub(super) fn read_pair<A: Clone>(
    shown: &mut Shown<A>,
    check: impl FnOnce(&SecretText) -> Result<(), Trouble>,
) -> Option<SecretText> {
    let (typed, again) = (shown.secret(NEW), shown.secret(AGAIN));
    match check(&typed) {
        Err(trouble) => shown.complain(NEW, &trouble.sentence),
        Ok(()) if again.expose().is_empty() => shown.focus(AGAIN),
        Ok(()) if again != typed => {
            shown.set(AGAIN, "");
            shown.complain(AGAIN, tr!("The two differ. Type it once more."));
        }
        Ok(()) => return Some(typed),
    }
    None
}

pub(super) async fn change(app: &App, recovery_key: Option<Credential>) -> Flow {
    let text = match recovery_key {
        Some(_) => tr!("The recovery key has opened the vault. It goes on working."),
        None => "",
    };
    let method =
        choose(app, [icon::SHIELD_KEY_OUTLINE, tr!("Choose how to unlock"), text], true).await?;
    apply(app, MethodChange::Set(method), recovery_key).await.map(|()| Next::Back)
}

pub(super) async fn add_passphrase(app: &App) -> Flow {
    let passphrase = new_passphrase(app).await?;
    apply(app, MethodChange::AddPassphrase(passphrase), None).await.map(|()| Next::Back)
}

pub(super) async fn apply(
    app: &App,
    change: MethodChange,
    given: Option<Credential>,
) -> Result<(), Stop> {
    let mut proof =
        Proof::new(app, tr!("This changes the way in, so give the present one.")).or_given(given);
    let wanted = change.clone();
    let changed = proof
        .run(tr!("Working…"), |daemon, credential| Ok(daemon.change_method(credential, change)?));
    match (changed.await?, wanted) {
        // As when the vault has moved to a computer without a chip.
        (
            Err(Failure::Client(ClientError::Daemon(Error::TpmUnfit(error)))),
            MethodChange::Set(Method::Pin(pin)),
        ) => {
            let title = tr!("Go on without the TPM?");
            app.confirm(title, &Trouble::from(error).sentence, tr!("Turn off")).await?;
            return tpm::disable(app, proof.into_credential(), Some(pin)).await;
        }
        (changed, _) => changed?,
    };
    app.toast(tr!("The way in is changed."));
    Ok(())
}

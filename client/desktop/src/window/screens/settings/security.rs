//! The ways in, and the lock's times.

use std::time::Duration;

use flauth_client::system::desktop::READS_FINGERPRINTS;
use flauth_common::MethodChange;

use super::tpm;
use crate::{
    ui::icon,
    window::{
        app::App,
        flow::{Flow, Next, Place},
        page::Page,
        screens::way_in,
    },
};

#[derive(Clone)]
enum Action {
    Go(Place),
    Change(MethodChange),
    Set(&'static str, u64),
    DisableTpm,
    Changed,
}

pub(crate) async fn show(app: &App) -> Flow {
    let mut shown = app.show(page(app, tpm::caveat(app).await?));
    loop {
        match shown.next().await? {
            Action::Go(place) => return Ok(Next::Push(place)),
            Action::Change(change) => _ = app.attempt(change_way_in(app, change)).await?,
            Action::Set(key, seconds) => {
                _ = app.attempt(app.set(key, format!("{seconds}s"))).await?
            }
            Action::DisableTpm => _ = app.attempt(tpm::disable(app, None, None)).await?,
            Action::Changed => {}
        }
        shown.update(page(app, tpm::caveat(app).await?));
    }
}

async fn change_way_in(app: &App, change: MethodChange) -> Flow<()> {
    if change == MethodChange::EnableFingerprint {
        let text = tr!(
            "A fingerprint unlocks with a key kept in the keyring. Whoever can read your keyring \
             and the vault's file will need neither finger nor PIN."
        );
        app.confirm(tr!("Unlock by fingerprint?"), text, tr!("Turn on")).await?;
    }
    way_in::apply(app, change, None).await
}

/// `tpm_caveat` is there exactly while the TPM is on.
fn page(app: &App, tpm_caveat: Option<String>) -> Page<Action> {
    let (methods, settings) = (app.methods(), app.settings());
    let mut page = Page::new(tr!("Security")).on_change(Action::Changed);
    page.heading(tr!("Ways in"));
    let now = match (methods.pin, methods.passphrase) {
        (true, _) => tr!("Now a PIN"),
        (_, true) => tr!("Now a passphrase"),
        _ => tr!("Now nothing but the keyring"),
    };
    page.row(icon::LOCK_OUTLINE, tr!("Change how to unlock"), now)
        .opens(Action::Go(Place::NewWayIn(None)));
    if methods.pin {
        let action = match methods.passphrase {
            true => Action::Change(MethodChange::RemovePassphrase),
            false => Action::Go(Place::SecondPassphrase),
        };
        let text = tr!("It works where the keyring does not, as over SSH");
        page.row(icon::KEYBOARD_OUTLINE, tr!("A passphrase too"), text)
            .switch(methods.passphrase, action);
    }
    if READS_FINGERPRINTS && !methods.no_pin {
        let change = if methods.fingerprint {
            MethodChange::DisableFingerprint
        } else {
            MethodChange::EnableFingerprint
        };
        page.row(icon::FINGERPRINT, tr!("Fingerprint"), "")
            .switch(methods.fingerprint, Action::Change(change));
    }
    if cfg!(target_os = "linux") && methods.pin || tpm_caveat.is_some() {
        let (text, action) = match &tpm_caveat {
            Some(caveat) => (caveat.as_str(), Action::DisableTpm),
            None => (
                tr!("The security chip limits guesses, even on a copy of your files"),
                Action::Go(Place::EnableTpm),
            ),
        };
        page.row(icon::CHIP, tr!("Guard the PIN with the TPM"), text)
            .switch(tpm_caveat.is_some(), action);
    }
    page.row(icon::KEY_OUTLINE, tr!("Get a new recovery key"), "").opens(Action::Go(Place::Rekey));

    page.heading(tr!("Times"));
    for (title, key, now, offered) in [
        (tr!("Lock when I have been away for"), "lock.grace", settings.grace, [30, 60, 300, 900]),
        (
            tr!("An untouched window counts as away after"),
            "lock.view_idle",
            settings.view_idle,
            [60, 300, 900, 3600],
        ),
        (
            tr!("Clear a copied code after"),
            "clipboard.clear_after",
            settings.clear_clipboard_after,
            [15, 30, 120, 0],
        ),
    ] {
        let options =
            offered.map(|it| (span(it), Action::Set(key, it), now == Duration::from_secs(it)));
        let is_own = options.iter().all(|(_, _, is_chosen)| !is_chosen);
        let own = is_own.then(|| tr!("Now {span}", span = span(now.as_secs())));
        page.choice(title, options).hint(&own.unwrap_or_default());
    }
    page.text(tr!("A longer time before the lock applies from the next unlock."));
    page
}

pub(super) fn span(seconds: u64) -> String {
    match seconds {
        0 => tr!("Never").to_owned(),
        _ if seconds.is_multiple_of(86_400) => tr!("{days} d", days = seconds / 86_400),
        _ if seconds.is_multiple_of(3600) => tr!("{hours} h", hours = seconds / 3600),
        _ if seconds.is_multiple_of(60) => tr!("{minutes} min", minutes = seconds / 60),
        _ => tr!("{seconds} s", seconds = seconds),
    }
}

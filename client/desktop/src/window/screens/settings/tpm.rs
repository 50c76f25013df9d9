//! The switch that lets the TPM limit the PIN's guesses.

use flauth_client::{
    connection::{ClientError, Connection, as_owner},
    tasks::{
        key_reminder,
        tpm::{self, Bypass},
    },
};
use flauth_common::{Credential, Error, tpm::TpmStatus};
use flauth_otp::SecretText;

use crate::{
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Place},
        page::Page,
        proof::Proof,
        screens::recovery_key,
    },
};

pub(crate) async fn is_on(app: &App) -> Flow<bool> {
    ask(app, tpm::is_on).await
}

async fn ask<T: Send + 'static>(
    app: &App,
    question: fn(&mut Connection) -> Result<T, ClientError>,
) -> Flow<T> {
    app.work_or_back(tr!("Working…"), move || as_owner(question)).await
}

pub(crate) async fn enable(app: &App) -> Flow {
    match ask(app, tpm::status).await? {
        TpmStatus { is_on: true, .. } => return Ok(Next::Back),
        TpmStatus { trouble: Some(error), .. } => return Err(Error::TpmUnfit(error).into()),
        _ => {}
    }
    let text = tr!(
        "This computer's security chip will count wrong PINs, even for someone who has copied \
         your files. After 20 in a row, or if the chip is cleared or breaks, only the recovery \
         key opens the vault. You get a new one now."
    );
    let mut page = Page::hero(icon::CHIP, tr!("Let the TPM guard the PIN?"), text);
    recovery_key::add_side_effects(app, &mut page).await?;
    let bypasses = ask(app, tpm::bypasses).await?;
    // New keys drop these two.
    let stays = |it: &Bypass| !matches!(it, Bypass::Passphrase | Bypass::Fingerprint);
    page.notice(Tone::Plain, &name(bypasses.into_iter().filter(stays)));
    page.primary(tr!("Turn on"), ());
    app.ask(page).await?;
    let (paths, mut proof) =
        (app.paths.clone(), Proof::new(app, tr!("This replaces the vault's keys.")));
    let keys = proof.run(tr!("Working…"), move |daemon, credential| {
        key_reminder::around(&paths, || daemon.enable_tpm(credential))
    });
    Ok(Next::Replace(Place::RecoveryKey(keys.await??.recovery_key)))
}

/// `new_pin` goes with a credential that is not the PIN.
pub(crate) async fn disable(
    app: &App,
    given: Option<Credential>,
    new_pin: Option<SecretText>,
) -> Flow<()> {
    let purpose = tr!("The TPM will no longer limit guesses at your PIN.");
    let mut proof = Proof::new(app, purpose).or_given(given);
    proof.call(|daemon, credential| daemon.disable_tpm(credential, new_pin)).await?;
    app.toast(tr!("The way in is changed."));
    Ok(())
}

/// The sentence on what gets round the chip, if that is on.
pub(crate) async fn caveat(app: &App) -> Flow<Option<String>> {
    Ok(match is_on(app).await? {
        true => Some(name(ask(app, tpm::bypasses).await?.into_iter())),
        false => None,
    })
}

fn name(bypasses: impl Iterator<Item = Bypass>) -> String {
    let names = bypasses.map(|bypass| match bypass {
        Bypass::RecoveryKey => tr!("Recovery key"),
        Bypass::Passphrase => tr!("Passphrase"),
        Bypass::Fingerprint => tr!("Fingerprint"),
        Bypass::Tokens => tr!("Tokens"),
        Bypass::Sync => tr!("Sync"),
        Bypass::Backups => tr!("Backups"),
    });
    tr!("These do without the TPM: {ways}", ways = names.collect::<Vec<_>>().join(" · "))
}

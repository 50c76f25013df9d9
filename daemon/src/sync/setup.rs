//! Turning sync on and off.

use data_encoding::BASE32_NOPAD;
use flauth_otp::{SecretText, backup};
use flauth_proto::{
    Error,
    sync::{Phone, Remote as Settings, SyncError, SyncReply},
};

use super::{
    Link,
    machine_file::{Flaw, Keys},
    machines::Survey,
    now_in_milliseconds, phone,
    remote::Remote,
};
use crate::{
    crypto::{self, off_thread},
    service::Daemon,
    vault::{Contents, History},
};

/// Stores nothing unless every check passes. The caller has checked the PIN.
pub(super) async fn set_up(
    daemon: &Daemon,
    settings: Settings,
    password: Option<SecretText>,
    phone: Option<Phone>,
) -> Result<SyncReply, Error> {
    let remote = Remote::new(&settings).await?;
    let listed = match remote.machines().await {
        Ok(Some(listed)) => listed,
        Ok(None) | Err(Error::Storage { .. }) => {
            remote.prepare().await?;
            remote.machines().await?.ok_or(SyncError::NotWebDav)?
        }
        Err(error) => return Err(error),
    };
    let Some(password) = password else {
        let suggestion = listed.is_empty().then(strong_password).transpose()?;
        return Ok(SyncReply::PasswordNeeded { suggestion });
    };

    let survey =
        Survey::take(&remote, &listed, &daemon.sync.own_name(), Keys::new(password)).await?;
    let keys = checked(survey).await?;
    // Any other trouble with the phone's file is for the first sync to report.
    if let Some(phone) = &phone
        && let Err(wrong @ SyncError::WrongPhonePassword) =
            phone::fetch(&remote, phone, &keys.password, Vec::new()).await?
    {
        return Err(wrong.into());
    }

    let mut state = daemon.state();
    let mut contents = state.vault()?.contents().clone();
    let Contents { accounts, trash, sync, .. } = &mut contents;
    sync.marks.note(state.vault()?.contents(), accounts, trash, now_in_milliseconds());
    sync.link = Some(Box::new(Link { remote: settings, keys, phone, edits: 1 }));
    state.save(contents, History::Keep)?;
    Ok(SyncReply::Done)
}

pub(super) fn turn_off(daemon: &Daemon) -> Result<(), Error> {
    let mut state = daemon.state();
    let mut contents = state.vault()?.contents().clone();
    contents.sync.link.take().ok_or(SyncError::NotSetUp)?;
    state.save(contents, History::Purge)
}

/// The password must open a file that is there, or be strong enough to start with.
async fn checked(Survey { mut keys, flawed, .. }: Survey) -> Result<Keys, Error> {
    if keys.can_seal() {
        return Ok(keys);
    }
    match flawed.iter().find(|(_, flaw)| *flaw != Flaw::Damaged) {
        Some((_, Flaw::Foreign)) => Err(SyncError::WrongPassword.into()),
        Some((name, flaw)) => Err(flaw.of_file(name).into()),
        None if backup::is_weak_password(&keys.password) => Err(SyncError::WeakPassword.into()),
        None => off_thread(move || keys.derive_fresh().map(|()| keys)).await,
    }
}

/// 120 bits, in groups that can be typed on a phone.
fn strong_password() -> Result<SecretText, Error> {
    let symbols = BASE32_NOPAD.encode(&crypto::random::<15>()?).to_ascii_lowercase();
    let groups: Vec<_> = symbols.as_bytes().chunks(4).map(String::from_utf8_lossy).collect();
    Ok(groups.join("-").into())
}

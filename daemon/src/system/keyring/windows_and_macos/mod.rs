//! Device keys in Credential Manager or the Keychain.

#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod store;

use flauth_common::KeyringError;
use keyring_core::{Entry, Error};
use tokio::{task::spawn_blocking, time::timeout};
use zeroize::Zeroizing;

use self::store::{DEADLINE, entry, is_locked, remove};
use super::{FoundKey, KeyName};
use crate::system::crypto::{self, Hex};

const SERVICE: &str = "flauthd";

/// There is only the system's own.
pub(crate) async fn current() -> Option<String> {
    None
}

/// The system asks for the password by itself where it can.
pub(crate) async fn open(_name: Option<&KeyName<'_>>) -> Result<(), KeyringError> {
    Err(KeyringError::Locked)
}

/// Whether a key could be stored now. Only storing shows that: a locked Keychain can be searched.
pub(crate) async fn probe() -> Result<(), KeyringError> {
    let name = Hex::random().map_err(unavailable)?.to_string();
    with_entry("probe", &name, |entry| {
        entry.set_secret(b"probe")?;
        entry.delete_credential()
    })
    .await
}

pub(crate) async fn store(name: &KeyName<'_>, key: &[u8]) -> Result<(), KeyringError> {
    let key = Zeroizing::new(key.to_vec());
    with_entry(&name.vault, &name.key, move |entry| entry.set_secret(&key)).await
}

pub(crate) async fn locate(name: &KeyName<'_>) -> Result<(), KeyringError> {
    fetch(name).await.map(drop)
}

pub(crate) async fn fetch(name: &KeyName<'_>) -> Result<FoundKey, KeyringError> {
    let found = with_entry(&name.vault, &name.key, |entry| match entry.get_secret() {
        Err(Error::NoEntry) => Ok(None),
        found => Ok(Some(Zeroizing::new(found?))),
    });
    let key = found.await?.filter(|key| (name.fits)(key)).ok_or(KeyringError::KeyMissing)?;
    Ok(FoundKey { key, keyring: None })
}

pub(crate) async fn delete(name: &KeyName<'_>) -> Result<(), KeyringError> {
    with_entry(&name.vault, &name.key, |entry| match remove(&entry) {
        Err(Error::NoEntry) => Ok(()),
        other => other,
    })
    .await
}

/// The stores block, for as long as they like.
async fn with_entry<T: Send + 'static>(
    vault_id: &str,
    key_id: &str,
    work: impl FnOnce(Entry) -> Result<T, Error> + Send + 'static,
) -> Result<T, KeyringError> {
    let name = format!("{vault_id}.{key_id}");
    let call = spawn_blocking(move || {
        let result = entry(SERVICE, &name).and_then(work);
        crypto::wipe_stack();
        result
    });
    let result = timeout(DEADLINE, call).await.map_err(|_| KeyringError::Silent)?;
    result.map_err(unavailable)?.map_err(|error| match is_locked(&error) {
        true => KeyringError::Locked,
        false => unavailable(error),
    })
}

fn unavailable(cause: impl ToString) -> KeyringError {
    KeyringError::Unavailable { cause: cause.to_string() }
}

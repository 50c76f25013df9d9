//! Device keys in Credential Manager or the Keychain.

use flauth_proto::KeyringError;
use keyring_core::{Entry, Error};
use tokio::{task::spawn_blocking, time::timeout};
use zeroize::Zeroizing;

use crate::{
    crypto::{self, Hex},
    platform::system::credentials::{DEADLINE, entry, is_locked},
};

const SERVICE: &str = "flauthd";

/// Whether a key could be stored now. Only storing shows that: a locked Keychain can be searched.
pub(crate) async fn probe() -> Result<(), KeyringError> {
    let name = Hex::random().map_err(unavailable)?.to_string();
    with_entry("probe", &name, |entry| {
        entry.set_secret(b"probe")?;
        entry.delete_credential()
    })
    .await
}

pub(crate) async fn store(vault_id: &str, key_id: &str, key: &[u8]) -> Result<(), KeyringError> {
    let key = Zeroizing::new(key.to_vec());
    with_entry(vault_id, key_id, move |entry| entry.set_secret(&key)).await
}

/// Every value under that name; none only if the keyring certainly lacks it.
pub(crate) async fn fetch(
    vault_id: &str,
    key_id: &str,
) -> Result<Vec<Zeroizing<Vec<u8>>>, KeyringError> {
    with_entry(vault_id, key_id, |entry| match entry.get_secret() {
        Err(Error::NoEntry) => Ok(Vec::new()),
        found => Ok(vec![Zeroizing::new(found?)]),
    })
    .await
}

pub(crate) async fn delete(vault_id: &str, key_id: &str) -> Result<(), KeyringError> {
    with_entry(vault_id, key_id, |entry| match entry.delete_credential() {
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

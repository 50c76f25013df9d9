//! Device keys in the Secret Service.
//!
//! Nothing here asks the keyring to unlock, since its dialog would belong to the daemon. Each call
//! connects anew, so a keyring that starts late or restarts is found.

use std::{collections::HashMap, time::Duration};

use data_encoding::HEXLOWER;
use flauth_proto::KeyringError;
use secret_service::{Collection, EncryptionType, Error, SecretService};
use zeroize::Zeroizing;

const DEADLINE: Duration = Duration::from_secs(5);

/// Whether a key could be stored now.
pub(crate) async fn probe() -> Result<(), KeyringError> {
    with_service(async |service| open_collection(service).await.map(drop)).await
}

pub(crate) async fn store(vault_id: &str, key_id: &str, key: &[u8]) -> Result<(), KeyringError> {
    // Text, because some keyrings mangle anything else.
    let text = Zeroizing::new(HEXLOWER.encode(key));
    let label = format!("Flauth device key for vault {vault_id}");
    with_service(async |service| {
        let collection = open_collection(service).await?;
        let attributes = attributes(vault_id, key_id);
        collection
            .create_item(&label, attributes, text.as_bytes(), false, "text/plain")
            .await
            .map(drop)
    })
    .await
}

/// Every value under that name; none only if the keyring is open and certainly lacks it.
pub(crate) async fn fetch(
    vault_id: &str,
    key_id: &str,
) -> Result<Vec<Zeroizing<Vec<u8>>>, KeyringError> {
    with_service(async |service| {
        let found = service.search_items(attributes(vault_id, key_id)).await?;
        if found.unlocked.is_empty() {
            if !found.locked.is_empty() {
                return Err(Error::Locked);
            }
            // Some keyrings hide the items of a locked collection.
            open_collection(service).await?;
        }
        let mut values = Vec::new();
        for item in found.unlocked {
            let text = Zeroizing::new(item.get_secret().await?);
            values.extend(HEXLOWER.decode(&text).map(Zeroizing::new));
        }
        Ok(values)
    })
    .await
}

pub(crate) async fn delete(vault_id: &str, key_id: &str) -> Result<(), KeyringError> {
    with_service(async |service| {
        let found = service.search_items(attributes(vault_id, key_id)).await?;
        for item in found.unlocked {
            item.delete().await?;
        }
        if found.locked.is_empty() { Ok(()) } else { Err(Error::Locked) }
    })
    .await
}

fn attributes<'a>(vault_id: &'a str, key_id: &'a str) -> HashMap<&'a str, &'a str> {
    HashMap::from([("application", "flauthd"), ("vault", vault_id), ("key", key_id)])
}

async fn open_collection<'a>(service: &'a SecretService<'_>) -> Result<Collection<'a>, Error> {
    let collection = service.get_default_collection().await?;
    collection.ensure_unlocked().await?;
    Ok(collection)
}

async fn with_service<T>(
    work: impl AsyncFnOnce(&SecretService<'_>) -> Result<T, Error>,
) -> Result<T, KeyringError> {
    let call = async { work(&SecretService::connect(EncryptionType::Dh).await?).await };
    let unavailable = |cause: &str| KeyringError::Unavailable { cause: cause.to_owned() };
    let result = tokio::time::timeout(DEADLINE, call).await.map_err(|_| KeyringError::Silent)?;
    result.map_err(|error| match error {
        Error::Locked => KeyringError::Locked,
        Error::NoResult => unavailable("it has no default collection"),
        Error::Unavailable
        | Error::Zbus(
            zbus::Error::InputOutput(_) | zbus::Error::Connection(..) | zbus::Error::Address(_),
        ) => unavailable("no Secret Service in this session"),
        Error::Zbus(zbus::Error::MethodError(name, ..)) if name.ends_with("ServiceUnknown") => {
            unavailable("no Secret Service in this session")
        }
        other => unavailable(&other.to_string()),
    })
}

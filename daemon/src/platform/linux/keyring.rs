//! Device keys in the Secret Service.
//!
//! Nothing here asks a locked keyring to open, as the user may be far from its dialog. Each call
//! connects anew, so a keyring that starts late or restarts is found.

use std::{collections::HashMap, time::Duration};

use data_encoding::HEXLOWER;
use flauth_proto::KeyringError;
use secret_service::{Collection, EncryptionType, Error, Item, SecretService};
use zeroize::Zeroizing;

const DEADLINE: Duration = Duration::from_secs(5);
/// KeePassXC, though open, asks its user before it hands out or deletes an item.
const CONSENT_DEADLINE: Duration = Duration::from_secs(30);

/// Whether a key could be stored now.
pub(crate) async fn probe() -> Result<(), KeyringError> {
    open_collection(&connect().await?).await.map(drop)
}

pub(crate) async fn store(vault_id: &str, key_id: &str, key: &[u8]) -> Result<(), KeyringError> {
    // Text, because some keyrings mangle anything else.
    let text = Zeroizing::new(HEXLOWER.encode(key));
    let label = format!("Flauth device key for vault {vault_id}");
    let service = connect().await?;
    let (collection, attributes) = (open_collection(&service).await?, attributes(vault_id, key_id));
    let create = collection.create_item(&label, attributes, text.as_bytes(), false, "text/plain");
    within(DEADLINE, create).await.map(drop)
}

/// Every value under that name; none only if the keyring is open and certainly lacks it.
pub(crate) async fn fetch(
    vault_id: &str,
    key_id: &str,
) -> Result<Vec<Zeroizing<Vec<u8>>>, KeyringError> {
    let (service, mut values) = (connect().await?, Vec::new());
    for item in find(&service, vault_id, key_id).await? {
        let text = Zeroizing::new(within(DEADLINE, item.get_secret()).await?);
        values.extend(HEXLOWER.decode(&text).map(Zeroizing::new));
    }
    Ok(values)
}

pub(crate) async fn delete(vault_id: &str, key_id: &str) -> Result<(), KeyringError> {
    let service = connect().await?;
    for item in find(&service, vault_id, key_id).await? {
        within(CONSENT_DEADLINE, item.delete()).await?;
    }
    // A locked copy would still open old copies of the vault.
    let left = within(DEADLINE, service.search_items(attributes(vault_id, key_id))).await?;
    if left.locked.is_empty() { Ok(()) } else { Err(KeyringError::Locked) }
}

async fn connect() -> Result<SecretService<'static>, KeyringError> {
    within(DEADLINE, SecretService::connect(EncryptionType::Dh)).await
}

/// The items of that name, ready to be read. Locked copies of an unlocked one are left out.
async fn find<'a>(
    service: &'a SecretService<'_>,
    vault_id: &str,
    key_id: &str,
) -> Result<Vec<Item<'a>>, KeyringError> {
    let found = within(DEADLINE, service.search_items(attributes(vault_id, key_id))).await?;
    if !found.unlocked.is_empty() {
        return Ok(found.unlocked);
    }
    // Some keyrings hide the items of a locked collection.
    let collection = open_collection(service).await?;
    let inside = format!("{}/", collection.collection_path);
    for item in &found.locked {
        // Unlocking an item of another collection could ask for that collection's password.
        if !item.item_path.starts_with(&inside) {
            return Err(KeyringError::Locked);
        }
        within(CONSENT_DEADLINE, item.unlock()).await?;
    }
    Ok(found.locked)
}

fn attributes<'a>(vault_id: &'a str, key_id: &'a str) -> HashMap<&'a str, &'a str> {
    HashMap::from([("application", "flauthd"), ("vault", vault_id), ("key", key_id)])
}

async fn open_collection<'a>(
    service: &'a SecretService<'_>,
) -> Result<Collection<'a>, KeyringError> {
    let collection = within(DEADLINE, service.get_default_collection()).await?;
    within(DEADLINE, collection.ensure_unlocked()).await?;
    Ok(collection)
}

async fn within<T>(
    limit: Duration,
    call: impl Future<Output = Result<T, Error>>,
) -> Result<T, KeyringError> {
    let unavailable = |cause: &str| KeyringError::Unavailable { cause: cause.to_owned() };
    let result = tokio::time::timeout(limit, call).await.map_err(|_| KeyringError::Silent)?;
    result.map_err(|error| match error {
        Error::Locked => KeyringError::Locked,
        Error::Prompt => unavailable("its request for your consent was refused"),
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

//! The device keys, which the system's keyring holds for the slots that need one.

use std::{cell::RefCell, path::PathBuf};

use flauth_proto::{Error, KeyringError, Paths};
use tokio::sync::Mutex;

use crate::{
    crypto::{Hex, Key},
    files,
    platform::{KeyName, keyring},
    vault::{DeviceKey, Header},
};

const MAX_PROGRAM_NAME: usize = 64;

pub(super) struct DeviceKeys {
    /// A file with the name of the keyring that last gave a key.
    last_keyring: PathBuf,
    /// Held while a keyring asks for its password, so that it asks once for all clients.
    asking: Mutex<()>,
    /// Why a key that still opens old copies of the vault could not be removed.
    left_behind: RefCell<Option<KeyringError>>,
}

impl DeviceKeys {
    pub(super) fn new(paths: &Paths) -> Self {
        Self {
            last_keyring: paths.data.join("keyring-name"),
            asking: Mutex::new(()),
            left_behind: RefCell::default(),
        }
    }

    pub(super) async fn fetch(&self, vault: &Hex, id: &Hex) -> Result<DeviceKey, KeyringError> {
        let found = keyring::fetch(&name(vault, id, &has_id(id))).await?;
        if let Some(keyring) = found.keyring.filter(|now| self.last_keyring().as_ref() != Some(now))
            && let Err(error) = files::replace(&self.last_keyring, keyring.as_bytes())
        {
            tracing::debug!(%error, "cannot note the keyring's name");
        }
        Key::from_bytes(&found.key).map(DeviceKey).ok_or(KeyringError::KeyMissing)
    }

    /// The key is read back from the keyring before any slot depends on it.
    pub(super) async fn create(&self, vault: &Hex) -> Result<DeviceKey, Error> {
        let key = DeviceKey(Key::random()?);
        let id = key.id();
        keyring::store(&name(vault, &id, &has_id(&id)), key.0.expose()).await?;
        Ok(self.fetch(vault, &id).await?)
    }

    /// After a rekey, a key that stays behind opens nothing that matters any more.
    pub(super) async fn remove(&self, vault: &Hex, ids: Vec<&Hex>, is_rekey: bool) {
        for id in ids {
            if let Err(error) = keyring::delete(&name(vault, id, &has_id(id))).await {
                tracing::warn!(%error, "cannot remove an unused device key");
                self.left_behind.replace(Some(error));
            }
        }
        if is_rekey {
            self.left_behind.take();
        }
    }

    /// Whether the vault's device key is within reach or, with none, whether one could be stored.
    /// With `may_ask`, a locked keyring asks for its password.
    pub(super) async fn check(
        &self,
        header: Option<&Header>,
        may_ask: bool,
    ) -> Result<(), KeyringError> {
        let ids = header.and_then(|header| {
            Some((&header.id, header.slots.iter().find_map(|slot| slot.device_key.as_ref())?))
        });
        let fits = |key: &[u8]| ids.is_some_and(|(_, id)| has_id(id)(key));
        let name = ids.map(|(vault, id)| name(vault, id, &fits));
        // Two keyrings may be locked, and only the second have the key.
        let mut asks_left = if may_ask { 2 } else { 0 };
        loop {
            let found = match &name {
                Some(name) => keyring::locate(name).await,
                None => keyring::probe().await,
            };
            if found != Err(KeyringError::Locked) || asks_left == 0 {
                return found;
            }
            if let Ok(_asking) = self.asking.try_lock() {
                keyring::open(name.as_ref()).await?;
                asks_left -= 1;
            } else {
                drop(self.asking.lock().await);
                asks_left = 0;
            }
        }
    }

    /// A key is not lost if its keyring is only away.
    pub(super) async fn explain(&self, error: KeyringError) -> KeyringError {
        let (KeyringError::KeyMissing | KeyringError::Unavailable { .. }, Some(then)) =
            (&error, self.last_keyring())
        else {
            return error;
        };
        let change = match keyring::current().await {
            Some(now) if now == then => return error,
            Some(now) => format!("but {now} runs in its place"),
            None => "which does not run".to_owned(),
        };
        KeyringError::Unavailable { cause: format!("this vault's key is in {then}, {change}") }
    }

    pub(super) fn warning(&self) -> Option<String> {
        let trouble = match self.left_behind.borrow().as_ref()? {
            KeyringError::Unavailable { .. } => {
                "the old device key was not removed, as its keyring is out of reach. Wherever that \
                 is, the key"
            }
            _ => "an old device key is still in the keyring, and",
        };
        Some(format!("{trouble} opens old copies of the vault. Run `flauthctl rekey`"))
    }

    fn last_keyring(&self) -> Option<String> {
        let name = String::from_utf8(files::read(&self.last_keyring, MAX_PROGRAM_NAME).ok()??);
        name.ok().filter(|name| !name.is_empty() && !name.contains(char::is_control))
    }
}

fn name<'a>(vault: &Hex, id: &Hex, fits: &'a dyn Fn(&[u8]) -> bool) -> KeyName<'a> {
    KeyName { vault: vault.to_string(), key: id.to_string(), fits }
}

fn has_id(id: &Hex) -> impl Fn(&[u8]) -> bool {
    move |key| Key::from_bytes(key).is_some_and(|key| DeviceKey(key).id() == *id)
}

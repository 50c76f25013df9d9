//! The device keys, which the system's keyring holds for the slots that need one.

use std::{cell::RefCell, path::PathBuf, time::Duration};

use flauth_common::{Error, KeyringError, Paths, Warning};
use tokio::{
    sync::Mutex,
    time::{Instant, timeout_at},
};

use crate::{
    system::{
        crypto::{self, Hex, Key},
        files,
        keyring::{self, KeyName},
    },
    vault::{DeviceKey, Header, SlotKind},
};

const MAX_PROGRAM_NAME: usize = 64;
const MAX_LIST_BYTES: usize = 4096;
/// For all dialogs together, as a client waits 120 s for a reply.
const ASKING_LIMIT: Duration = Duration::from_secs(90);

pub(super) struct DeviceKeys {
    copy_mark: PathBuf,
    /// A file with the name of the keyring that last gave a key.
    last_keyring: PathBuf,
    /// The name that was in that file before, where a key that has just been replaced would be.
    former_keyring: RefCell<Option<String>>,
    /// Held while a keyring asks for its password, so that it asks once for all clients.
    asking: Mutex<()>,
    /// Why a key that still opens old copies of the vault could not be removed.
    left_behind: RefCell<Option<KeyringError>>,
    /// A file with the ids of the keys from before the TPM, until they are gone. With one of them,
    /// an old copy of the vault would give away the PIN that is still in use.
    outdated: PathBuf,
}

impl DeviceKeys {
    pub(super) fn new(paths: &Paths) -> Self {
        Self {
            copy_mark: paths.data.join(files::COPY_MARK),
            last_keyring: paths.data.join("keyring-name"),
            former_keyring: RefCell::default(),
            asking: Mutex::new(()),
            left_behind: RefCell::default(),
            outdated: paths.data.join("outdated-keys"),
        }
    }

    pub(super) async fn fetch(&self, vault: &Hex, id: &Hex) -> Result<DeviceKey, KeyringError> {
        let found = keyring::fetch(&name(vault, id, &has_id(id))).await?;
        let then = self.last_keyring();
        if let Some(now) = found.keyring.filter(|now| then.as_ref() != Some(now)) {
            self.former_keyring.replace(then);
            if let Err(error) = files::replace(&self.last_keyring, now.as_bytes()) {
                tracing::debug!(%error, "cannot note the keyring's name");
            }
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
        // The original still needs them.
        if self.copy_mark.exists() {
            return;
        }
        let keyring = self.former_keyring.take().or_else(|| self.last_keyring());
        for id in ids {
            if let Err(error) = keyring::delete(&name(vault, id, &has_id(id))).await
                && let error = explain(error, keyring.clone()).await
                && error != KeyringError::KeyMissing
            {
                tracing::warn!(%error, "cannot remove an unused device key");
                self.left_behind.replace(Some(error));
            }
        }
        if is_rekey {
            self.left_behind.take();
        }
    }

    /// For before the vault first needs the TPM.
    pub(super) fn list_as_outdated(&self, old: &Header) -> Result<(), Error> {
        if self.copy_mark.exists() {
            return Ok(());
        }
        let ids: Vec<_> = old.device_keys().cloned().chain(self.outdated_ids()).collect();
        let json = serde_json::to_vec(&ids).map_err(crypto::internal)?;
        files::replace(&self.outdated, &json).map_err(files::failed("save", &self.outdated))
    }

    pub(super) fn has_outdated(&self) -> bool {
        self.outdated.exists()
    }

    pub(super) async fn remove_outdated(&self, now: &Header) {
        let listed = self.outdated_ids();
        for id in listed.iter().filter(|id| now.device_keys().all(|used| used != *id)) {
            if let Err(error) = keyring::delete(&name(&now.id, id, &has_id(id))).await
                && self.explain(error).await != KeyringError::KeyMissing
            {
                return;
            }
        }
        if self.outdated_ids() == listed {
            let _ = files::remove(&self.outdated);
        }
    }

    fn outdated_ids(&self) -> Vec<Hex> {
        let json = files::read(&self.outdated, MAX_LIST_BYTES).ok().flatten().unwrap_or_default();
        serde_json::from_slice(&json).unwrap_or_default()
    }

    /// Whether the vault's device key is within reach or, with none, whether one could be stored.
    /// With `may_ask`, a locked keyring asks for its password.
    pub(super) async fn check(
        &self,
        header: Option<&Header>,
        may_ask: bool,
    ) -> Result<(), KeyringError> {
        let ids = header.and_then(|header| {
            // A fingerprint's key can be lost while the PIN's, made anew, is there.
            let mut kinds = [SlotKind::Pin, SlotKind::NoPin, SlotKind::Fingerprint].into_iter();
            Some((&header.id, kinds.find_map(|kind| header.slot(kind)?.device_key.as_ref())?))
        });
        let fits = |key: &[u8]| ids.is_some_and(|(_, id)| has_id(id)(key));
        let name = ids.map(|(vault, id)| name(vault, id, &fits));
        // Two keyrings may be locked, and only the second have the key.
        let mut asks_left = if may_ask { 2 } else { 0 };
        let deadline = Instant::now() + ASKING_LIMIT;
        loop {
            let found = match &name {
                Some(name) => keyring::locate(name).await,
                None => keyring::probe().await,
            };
            if found != Err(KeyringError::Locked) || asks_left == 0 {
                return found;
            }
            if let Ok(_asking) = self.asking.try_lock() {
                let opened = timeout_at(deadline, keyring::open(name.as_ref())).await;
                opened.map_err(|_| KeyringError::Locked)??;
                asks_left -= 1;
            } else {
                drop(self.asking.lock().await);
                asks_left = 0;
            }
        }
    }

    pub(super) async fn explain(&self, error: KeyringError) -> KeyringError {
        explain(error, self.last_keyring()).await
    }

    pub(super) fn warning(&self) -> Option<Warning> {
        if self.copy_mark.exists() {
            return Some(Warning::VaultIsCopy { mark: self.copy_mark.display().to_string() });
        }
        if self.has_outdated() {
            return Some(Warning::DeviceKeyFromBeforeTpm {
                list: self.outdated.display().to_string(),
            });
        }
        Some(match self.left_behind.borrow().as_ref()? {
            KeyringError::Unavailable { .. } => Warning::OldDeviceKeyOutOfReach,
            _ => Warning::OldDeviceKey,
        })
    }

    fn last_keyring(&self) -> Option<String> {
        let name = String::from_utf8(files::read(&self.last_keyring, MAX_PROGRAM_NAME).ok()??);
        name.ok().filter(|name| !name.is_empty() && !name.contains(char::is_control))
    }
}

/// A key is not lost if the keyring that had it is only away.
async fn explain(error: KeyringError, had_it: Option<String>) -> KeyringError {
    let (KeyringError::KeyMissing | KeyringError::Unavailable { .. }, Some(then)) =
        (&error, had_it)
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

fn name<'a>(vault: &Hex, id: &Hex, fits: &'a dyn Fn(&[u8]) -> bool) -> KeyName<'a> {
    KeyName { vault: vault.to_string(), key: id.to_string(), fits }
}

fn has_id(id: &Hex) -> impl Fn(&[u8]) -> bool {
    move |key| Key::from_bytes(key).is_some_and(|key| DeviceKey(key).id() == *id)
}

//! Creating the vault and changing the ways into it.

use flauth_otp::SecretText;
use flauth_proto::{
    Credential, Error, Event, Generation, KeyringError, Method, MethodChange, Methods, NewKeys,
};

use super::{
    Daemon,
    gate::{device_key, not_applicable},
};
use crate::{
    audit::{Happening, Record},
    crypto::{self, Hex, Key},
    platform::{self, keyring},
    vault::{self, DeviceKey, Factors, Header, RecoveryKey, Slot, SlotKind},
};

/// A slot to make: its kind, and its password if it has one.
type Wanted = (SlotKind, Option<SecretText>);

impl Daemon {
    pub(super) async fn init(&self, method: Method) -> Result<NewKeys, Error> {
        let _turn = self.gate.lock().await;
        let epoch = self.state().lock_epoch();
        self.state().store.ensure_absent()?;
        let (kind, password) = wanted(method)?;
        let (id, key) = (Hex::random()?, Key::random()?);
        let device_key = match kind {
            SlotKind::Passphrase => None,
            _ => Some(new_device_key(&id).await?),
        };
        let factors = Factors { password, device_key, recovery_key: None };
        let (slots, recovery_key) =
            with_recovery(wrap(kind, factors, &id, &key).await?, &id, &key)?;
        let methods = vault::methods(&slots);

        let mut state = self.state();
        let vault = state.store.create(id, slots, key)?;
        state.owner_proved(0);
        if state.lock_epoch() == epoch {
            state.unlock(vault, kind);
        }
        Ok(NewKeys { recovery_key, methods })
    }

    pub(super) async fn change_method(
        &self,
        credential: Credential,
        change: MethodChange,
    ) -> Result<Methods, Error> {
        let before = vault::methods(&self.state().store.header()?.slots);
        // A change that cannot work must not cost a try.
        plan(change.clone(), before)?;
        let _proof = self.prove(credential).await?;
        let header = self.state().vault()?.header().clone();
        let (dropped, wanted) = plan(change, vault::methods(&header.slots))?;

        let mut slots = header.slots.clone();
        slots.retain(|slot| !dropped.contains(&slot.kind));
        if let Some((kind, password)) = wanted {
            if kind == SlotKind::Fingerprint {
                let enrolled = platform::fingerprint::ensure_enrolled().await;
                enrolled.map_err(|reason| not_applicable(&reason))?;
            }
            let device_key = device_key_for(kind, &header).await?;
            let key = self.state().vault()?.key().duplicate();
            let factors = Factors { password, device_key, recovery_key: None };
            slots.push(wrap(kind, factors, &header.id, &key).await?);
        }
        self.replace_slots(&header, slots, None).await
    }

    /// Slots whose secret was not just given cannot take the new key, and are dropped.
    pub(super) async fn rekey(&self, credential: Credential) -> Result<NewKeys, Error> {
        if matches!(credential, Credential::Recovery(_)) {
            return Err(not_applicable(
                "set a PIN or passphrase first, with `flauthctl passwd --recovery`",
            ));
        }
        let mut proof = self.prove(credential).await?;
        let header = self.state().vault()?.header().clone();
        let key = Key::random()?;
        let mut factors = std::mem::take(&mut proof.factors);
        if factors.device_key.is_some() {
            // Whoever once had the keyring has the old one.
            factors.device_key = Some(new_device_key(&header.id).await?);
        }
        let slot = wrap(proof.kind, factors, &header.id, &key).await?;
        let (slots, recovery_key) = with_recovery(slot, &header.id, &key)?;
        let methods = self.replace_slots(&header, slots, Some(key)).await?;
        Ok(NewKeys { recovery_key, methods })
    }

    pub(super) async fn restore_vault(&self) -> Result<Generation, Error> {
        let _turn = self.gate.lock().await;
        let mut state = self.state();
        state.lock_if_file_changed();
        let generation = state.store.restore()?;
        state.log(&Record::new(Happening::VaultRestored));
        state.announce(Event::StatusChanged);
        Ok(generation)
    }

    pub(super) async fn check_keyring(&self) -> Result<(), KeyringError> {
        let header = self.state().store.header().ok();
        let first_key = header.as_ref().and_then(|header| {
            Some((&header.id, header.slots.iter().find_map(|slot| slot.device_key.as_ref())?))
        });
        match first_key {
            Some((vault_id, key_id)) => device_key(vault_id, key_id).await.map(drop),
            None => keyring::probe().await,
        }
    }

    async fn replace_slots(
        &self,
        old: &Header,
        slots: Vec<Slot>,
        key: Option<Key>,
    ) -> Result<Methods, Error> {
        let is_rekey = key.is_some();
        self.state().replace_slots(slots.clone(), key)?;
        self.state().has_stale_device_key &= !is_rekey;
        // A key left in the keyring would still open old copies of the vault.
        for key_id in old.slots.iter().filter_map(|slot| slot.device_key.as_ref()) {
            if slots.iter().all(|slot| slot.device_key.as_ref() != Some(key_id))
                && let Err(error) = keyring::delete(&old.id.to_string(), &key_id.to_string()).await
            {
                tracing::warn!(%error, "cannot remove an unused device key");
                self.state().has_stale_device_key |= !is_rekey;
            }
        }
        Ok(vault::methods(&slots))
    }
}

/// The kinds of slot that a change removes, and the slot that it adds.
fn plan(
    change: MethodChange,
    now: Methods,
) -> Result<(&'static [SlotKind], Option<Wanted>), Error> {
    use SlotKind::{Fingerprint, NoPin, Passphrase, Pin};
    Ok(match change {
        MethodChange::Set(method @ Method::Pin(_)) if now.pin => (&[Pin], Some(wanted(method)?)),
        MethodChange::Set(Method::NoPin) => {
            (&[Pin, Passphrase, NoPin, Fingerprint], Some((NoPin, None)))
        }
        MethodChange::Set(method) => (&[Pin, Passphrase, NoPin], Some(wanted(method)?)),
        MethodChange::AddPassphrase(_) | MethodChange::RemovePassphrase if !now.pin => {
            return Err(not_applicable(
                "that is for a vault with a PIN. Use `flauthctl passwd` without it",
            ));
        }
        MethodChange::AddPassphrase(passphrase) if passphrase.is_digits() => {
            return Err(not_applicable(
                "beside a PIN, a passphrase cannot be digits alone. Add a letter",
            ));
        }
        MethodChange::AddPassphrase(passphrase) => {
            (&[Passphrase], Some(wanted(Method::Passphrase(passphrase))?))
        }
        MethodChange::RemovePassphrase => (&[Passphrase], None),
        MethodChange::EnableFingerprint if now.no_pin => {
            return Err(not_applicable(
                "this vault opens without asking. Set a PIN first: `flauthctl passwd --pin`",
            ));
        }
        MethodChange::EnableFingerprint => (&[Fingerprint], Some((Fingerprint, None))),
        MethodChange::DisableFingerprint => (&[Fingerprint], None),
    })
}

fn wanted(method: Method) -> Result<Wanted, Error> {
    method.check()?;
    Ok(match method {
        Method::Pin(pin) => (SlotKind::Pin, Some(pin)),
        Method::Passphrase(passphrase) => (SlotKind::Passphrase, Some(passphrase)),
        Method::NoPin => (SlotKind::NoPin, None),
    })
}

/// A slot keeps its device key across changes, unless the keyring has certainly lost it.
async fn device_key_for(kind: SlotKind, header: &Header) -> Result<Option<DeviceKey>, Error> {
    if kind == SlotKind::Passphrase {
        return Ok(None);
    }
    if let Some(key_id) = header.slot(kind).and_then(|slot| slot.device_key.as_ref()) {
        match device_key(&header.id, key_id).await {
            Err(KeyringError::KeyMissing) => {}
            found => return Ok(Some(found?)),
        }
    }
    new_device_key(&header.id).await.map(Some)
}

/// The key is read back from the keyring before any slot depends on it.
async fn new_device_key(vault_id: &Hex) -> Result<DeviceKey, Error> {
    let key = DeviceKey(Key::random()?);
    keyring::store(&vault_id.to_string(), &key.id().to_string(), key.0.expose()).await?;
    Ok(device_key(vault_id, &key.id()).await?)
}

async fn wrap(kind: SlotKind, factors: Factors, vault_id: &Hex, key: &Key) -> Result<Slot, Error> {
    let (vault_id, key) = (vault_id.clone(), key.duplicate());
    crypto::off_thread(move || Slot::wrap(kind, &factors, &vault_id, &key)).await
}

/// The slots of a fresh vault key: `main`, and one for a new recovery key.
fn with_recovery(main: Slot, vault_id: &Hex, key: &Key) -> Result<(Vec<Slot>, SecretText), Error> {
    let recovery_key = RecoveryKey::random()?;
    let text = recovery_key.to_text();
    let factors = Factors { recovery_key: Some(recovery_key), ..Factors::default() };
    Ok((vec![main, Slot::wrap(SlotKind::Recovery, &factors, vault_id, key)?], text))
}

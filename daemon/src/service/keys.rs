//! Creating the vault and changing the ways into it.

use flauth_common::{
    Credential, Error, Event, Generation, KeyringError, Method, MethodChange, MethodError, Methods,
    NewKeys,
};
use flauth_otp::{SecretText, backup::is_weak_password};

use super::{
    Daemon,
    gate::{Proof, not_applicable},
};
use crate::{
    audit::{Happening, Record},
    system::{
        crypto::{self, Hex, Key},
        fingerprint,
    },
    vault::{self, Contents, DeviceKey, Factors, Header, History, RecoveryKey, Slot, SlotKind},
};

const NEEDS_THE_PIN: &str = "that takes the PIN itself, and no other way in. Nothing was changed";

/// A slot to make: its kind, and its password if it has one.
type Wanted = (SlotKind, Option<SecretText>);

/// Whether a new PIN is to need the TPM.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tpm {
    Unchanged,
    On,
    Off,
}

impl Daemon {
    pub(super) async fn init(&self, method: Method) -> Result<NewKeys, Error> {
        let epoch = self.state().lock_epoch();
        self.state().store.ensure_absent()?;
        let (kind, password) = wanted(method)?;
        let (id, key) = (Hex::random()?, Key::random()?);
        let device_key = match kind {
            SlotKind::Passphrase => None,
            _ => Some(self.device_keys.create(&id).await?),
        };
        let _turn = self.gate.lock().await;
        self.state().store.ensure_absent()?;
        let has_guessable_passphrase =
            kind == SlotKind::Passphrase && password.iter().any(is_weak_password);
        let factors = Factors { password, device_key, recovery_key: None };
        let (slots, recovery_key) =
            with_recovery(wrap(kind, factors, &id, &key).await?, &id, &key)?;
        let methods = vault::methods(&slots);

        let mut state = self.state();
        let vault = state.store.create(
            id,
            slots,
            key,
            Contents { has_guessable_passphrase, ..Contents::default() },
        )?;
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
        tpm: Tpm,
    ) -> Result<Methods, Error> {
        let before = vault::methods(&self.state().store.header()?.slots);
        // A change that cannot work must not cost a try.
        plan(change.clone(), before)?;
        let mut proof = self.prove(credential).await?;
        let header = self.state().vault()?.header().clone();
        let (dropped, wanted) = plan(change, vault::methods(&header.slots))?;

        let mut slots = header.slots.clone();
        slots.retain(|slot| !dropped.contains(&slot.kind));
        let passphrase = wanted.clone().filter(|(kind, _)| *kind == SlotKind::Passphrase);
        if let Some((kind, password)) = wanted {
            if kind == SlotKind::Fingerprint {
                let enrolled = fingerprint::ensure_enrolled().await;
                enrolled.map_err(|reason| not_applicable(&reason))?;
            }
            let device_key = proof.aside(self.device_key_for(kind, &header)).await?;
            let key = self.state().vault()?.key().duplicate();
            let factors = Factors { password, device_key, recovery_key: None };
            slots.push(self.wrap_next(&proof, kind, factors, &key, tpm).await?);
        }
        self.replace_slots(proof, &header, slots, None, passphrase.and_then(|it| it.1)).await
    }

    /// Slots whose secret was not just given cannot take the new key, and are dropped.
    pub(super) async fn rekey(&self, credential: Credential, tpm: Tpm) -> Result<NewKeys, Error> {
        if matches!(credential, Credential::Recovery(_)) {
            return Err(MethodError::RekeyByRecoveryKey.into());
        }
        let mut proof = self.prove(credential).await?;
        if tpm == Tpm::On && proof.kind != SlotKind::Pin {
            return Err(not_applicable(NEEDS_THE_PIN));
        }
        let header = self.state().vault()?.header().clone();
        let key = Key::random()?;
        let mut factors = std::mem::take(&mut proof.factors);
        if factors.device_key.is_some() {
            // Whoever once had the keyring has the old one.
            factors.device_key = Some(proof.aside(self.device_keys.create(&header.id)).await?);
        }
        let slot = self.wrap_next(&proof, proof.kind, factors, &key, tpm).await?;
        let (slots, recovery_key) = with_recovery(slot, &header.id, &key)?;
        self.stop_sync()?;
        let methods = self.replace_slots(proof, &header, slots, Some(key), None).await?;
        Ok(NewKeys { recovery_key, methods })
    }

    /// It rekeys, as every copy of the vault so far has a PIN slot that needs no chip.
    pub(super) async fn enable_tpm(&self, credential: Credential) -> Result<NewKeys, Error> {
        let header = self.state().store.header()?;
        if header.slot(SlotKind::Pin).is_none() {
            return Err(MethodError::TpmWithoutPin.into());
        } else if header.seal().is_some() {
            return Err(MethodError::TpmOnAlready.into());
        }
        self.rekey(credential, Tpm::On).await
    }

    pub(super) async fn disable_tpm(
        &self,
        credential: Credential,
        new_pin: Option<SecretText>,
    ) -> Result<Methods, Error> {
        self.state()
            .store
            .header()?
            .seal()
            .ok_or_else(|| not_applicable("the TPM is off already"))?;
        let pin = match (new_pin, &credential) {
            (Some(pin), _) => pin,
            (None, Credential::Typed(pin)) if pin.is_digits() => pin.clone(),
            (None, _) => return Err(not_applicable(NEEDS_THE_PIN)),
        };
        self.change_method(credential, MethodChange::Set(Method::Pin(pin)), Tpm::Off).await
    }

    /// A slot for the next header. A failure leaves no new key in the keyring.
    async fn wrap_next(
        &self,
        proof: &Proof<'_>,
        kind: SlotKind,
        factors: Factors,
        key: &Key,
        tpm: Tpm,
    ) -> Result<Slot, Error> {
        let old = self.state().vault()?.header().clone();
        let device_key = factors.device_key.as_ref().map(DeviceKey::id);
        let needs_chip = tpm == Tpm::On || tpm == Tpm::Unchanged && old.seal().is_some();
        let slot = match kind == SlotKind::Pin && needs_chip {
            // With another way in at hand, a crash between two counters shuts nobody out.
            true => self.counters.wrap(factors, &old, key, proof.kind != SlotKind::Pin).await,
            false => wrap(kind, factors, &old.id, key).await,
        };
        let is_unused = |id: &Hex| slot.is_err() && old.device_keys().all(|used| used != id);
        if let Some(unused) = device_key.filter(is_unused) {
            self.device_keys.remove(&old.id, vec![&unused], false).await;
        }
        slot
    }

    /// An old copy of the vault holds sync's passwords, and would be sent every new secret. This
    /// comes before the new key, so that no crash leaves a rekeyed vault that still syncs.
    fn stop_sync(&self) -> Result<(), Error> {
        let mut state = self.state();
        let mut contents = state.vault()?.contents().clone();
        if contents.sync.stop() {
            state.save(contents, History::Purge)?;
            self.sync.stopped_by_rekey();
        }
        Ok(())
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

    pub(super) async fn check_keyring(&self, may_ask: bool) -> Result<(), KeyringError> {
        let header = self.state().store.header().ok();
        match self.device_keys.check(header.as_ref(), may_ask).await {
            Err(error) => Err(self.device_keys.explain(error).await),
            found => found,
        }
    }

    /// A slot keeps its device key across changes, unless the keyring has certainly lost it.
    async fn device_key_for(
        &self,
        kind: SlotKind,
        header: &Header,
    ) -> Result<Option<DeviceKey>, Error> {
        if kind == SlotKind::Passphrase {
            return Ok(None);
        }
        if let Some(key_id) = header.slot(kind).and_then(|slot| slot.device_key.as_ref()) {
            match self.device_keys.fetch(&header.id, key_id).await {
                Err(KeyringError::KeyMissing) => {}
                found => return Ok(Some(found?)),
            }
        }
        self.device_keys.create(&header.id).await.map(Some)
    }

    async fn replace_slots(
        &self,
        proof: Proof<'_>,
        old: &Header,
        slots: Vec<Slot>,
        key: Option<Key>,
        new_passphrase: Option<SecretText>,
    ) -> Result<Methods, Error> {
        let is_rekey = key.is_some();
        let retired = old.seal().filter(|old| slots.iter().all(|it| it.tpm.as_ref() != Some(old)));
        retired.map(|seal| self.counters.retire(seal)).transpose()?;
        if old.seal().is_none() && slots.iter().any(|slot| slot.tpm.is_some()) {
            self.device_keys.list_as_outdated(old)?;
        }
        self.state().replace_slots(slots.clone(), key, new_passphrase.as_ref())?;
        if old.seal() != slots.iter().find_map(|slot| slot.tpm.as_ref()) {
            self.counters.start_anew(slots.iter().any(|slot| slot.tpm.is_some()));
        }
        drop(proof);
        // A key left in the keyring would still open old copies of the vault.
        let unused = old
            .device_keys()
            .filter(|id| slots.iter().all(|slot| slot.device_key.as_ref() != Some(id)));
        self.device_keys.remove(&old.id, unused.collect(), is_rekey).await;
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
            return Err(MethodError::PassphraseWithoutPin.into());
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
            return Err(MethodError::FingerprintWithoutPin.into());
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

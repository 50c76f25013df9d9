//! The one gate that every credential goes through.

use flauth_common::{Credential, Error, Event, KeyringError, MethodError, Unlocked, tpm::TpmError};
use flauth_otp::SecretText;
use tokio::sync::MutexGuard;

use super::Daemon;
use crate::{
    audit::{Happening, Record},
    policy::grace::View,
    state::LockCause,
    system::{
        clock::Uptime,
        crypto::{self, Key},
        fingerprint::{self, Finger},
    },
    vault::{self, Factors, Header, RecoveryKey, Slot, SlotKind},
};

/// The owner has just proved themselves. While this lives, no other credential is checked and
/// only a deliberate lock closes the vault.
pub(crate) struct Proof<'a> {
    daemon: &'a Daemon,
    turn: Option<MutexGuard<'a, ()>>,
    /// The slot that opened, and what opened it.
    pub(super) kind: SlotKind,
    pub(super) factors: Factors,
    failed_tries: u32,
}

impl Proof<'_> {
    /// Lets other credentials be checked during `work`, which may wait on a keyring's dialog.
    /// It fails if the ways in change meanwhile.
    pub(super) async fn aside<T>(
        &mut self,
        work: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        let slots = || Ok::<_, Error>(self.daemon.state().vault()?.header().slots.clone());
        let (before, epoch) = (slots()?, self.daemon.state().lock_epoch());
        self.turn = None;
        let result = work.await;
        self.turn = Some(self.daemon.gate.lock().await);
        if self.daemon.state().lock_epoch() != epoch {
            return Err(Error::Locked);
        }
        self.daemon.state().touch(View::Proof);
        if slots()? == before { result } else { Err(Error::VaultChanged) }
    }
}

impl Drop for Proof<'_> {
    fn drop(&mut self) {
        self.daemon.state().leave(View::Proof);
    }
}

impl Daemon {
    /// Checks a credential for a request that demands it again. This unlocks the vault too.
    pub(crate) async fn prove(&self, credential: Credential) -> Result<Proof<'_>, Error> {
        if credential == Credential::Fingerprint {
            return Err(not_applicable("a fingerprint only unlocks. Give the PIN or passphrase"));
        }
        // The reply to such a request has no room for the failed tries, so they keep.
        self.check(credential, |failed_tries| failed_tries).await
    }

    pub(super) async fn unlock(&self, credential: Credential) -> Result<Unlocked, Error> {
        Ok(Unlocked { failed_tries: self.check(credential, |_| 0).await?.failed_tries })
    }

    async fn check(
        &self,
        credential: Credential,
        untold: fn(u32) -> u32,
    ) -> Result<Proof<'_>, Error> {
        let epoch = self.state().lock_epoch();
        if credential == Credential::Fingerprint {
            // Outside the gate, so that a PIN can be typed instead.
            self.await_finger().await?;
        }
        let (turn, header, (slot, factors)) = loop {
            let header = self.state().store.header()?;
            let gathered = self.gather(credential.clone(), &header).await;
            let turn = self.gate.lock().await;
            if self.state().store.header()?.slots == header.slots {
                break (turn, header, gathered?);
            }
        };
        let kind = slot.kind;
        self.refuse_if_locked_out(kind)?;

        let before = *self.state().lock_record.lockout();
        let failed_tries = before.wrong_tries();
        let is_counted = factors.password.is_some();
        if is_counted {
            self.state().lock_record.count_try(Uptime::now())?;
        }
        let (vault_id, seal, chip_had) =
            (header.id.clone(), slot.tpm.clone(), self.counters.left());
        let tried =
            crypto::off_thread(move || Ok((slot.unwrap(&factors, &vault_id)?, factors))).await;
        match (&tried, &seal) {
            (Err(Error::Tpm(TpmError::AnswerLost)), _) => {
                self.counters.note_trouble(TpmError::AnswerLost);
                self.note_failed_try(kind);
            }
            (Err(error), _) => {
                // The check could not run, so this was no try.
                if is_counted {
                    self.state().lock_record.update(|record| record.lockout.take_back_try(before));
                }
                if let Error::Tpm(trouble) = error {
                    self.counters.note_trouble(*trouble);
                }
            }
            (Ok((None, factors)), Some(seal)) => {
                self.counters
                    .note_wrong_pin(seal, chip_had.filter(|_| factors.could_be_pin()))
                    .await;
            }
            (Ok((Some(_), _)), Some(_)) => self.counters.note_right_pin(),
            (Ok(_), None) => {}
        }
        let (key, factors) = tried?;
        let key = key.ok_or_else(|| self.refuse(kind, &header))?;

        self.state().owner_proved(untold(failed_tries));
        self.admit(key, kind, epoch)?;
        if let (SlotKind::Passphrase, Some(passphrase)) = (kind, &factors.password) {
            self.state().judge_passphrase(passphrase);
        }
        Ok(Proof { daemon: self, turn: Some(turn), kind, factors, failed_tries })
    }

    /// The slot that a credential is for, and all that opens it. The keyring may put a question to
    /// the user, so this comes before the gate.
    async fn gather(
        &self,
        credential: Credential,
        header: &Header,
    ) -> Result<(Slot, Factors), Error> {
        let (kind, mut factors) = slot_for(credential, header)?;
        let slot = header.slot(kind).cloned().ok_or_else(|| missing_slot(kind))?;
        self.refuse_if_locked_out(kind)?;
        if let Some(key_id) = &slot.device_key {
            match self.device_keys.fetch(&header.id, key_id).await {
                Ok(key) => factors.device_key = Some(key),
                Err(error) => return Err(self.device_keys.explain(error).await.into()),
            }
        }
        Ok((slot, factors))
    }

    fn refuse_if_locked_out(&self, kind: SlotKind) -> Result<(), Error> {
        if kind == SlotKind::Recovery { Ok(()) } else { self.state().refuse_if_locked_out() }
    }

    fn admit(&self, key: Key, kind: SlotKind, epoch: u64) -> Result<(), Error> {
        let mut state = self.state();
        if state.lock_epoch() != epoch {
            return Err(Error::Locked);
        }
        state.lock_if_file_changed();
        // The slot came from the file, and proves nothing unless it holds the open vault's key.
        if state.vault().is_ok_and(|open| open.key().expose() != key.expose()) {
            state.lock(LockCause::FileChanged);
        }
        if !state.is_open() {
            let vault = state.store.open(key)?;
            state.unlock(vault, kind);
        }
        state.touch(View::Proof);
        Ok(())
    }

    fn refuse(&self, kind: SlotKind, header: &Header) -> Error {
        match kind {
            SlotKind::Recovery => {
                self.state().log(&Record::new(Happening::FailedTry).detail(kind.describe()));
                Error::WrongRecoveryKey
            }
            SlotKind::NoPin | SlotKind::Fingerprint => KeyringError::KeyMissing.into(),
            SlotKind::Pin | SlotKind::Passphrase => {
                self.note_failed_try(kind);
                let (state, now) = (self.state(), Uptime::now());
                let (lockout, policy) = (state.lock_record.lockout(), state.lock_record.policy());
                let attempts_left = self.counters.cap(lockout.attempts_left(now, policy));
                tracing::info!(attempts_left, "wrong try");
                let methods = vault::methods(&header.slots);
                Error::WrongPin { methods, attempts_left, retry_in: lockout.retry_in(now) }
            }
        }
    }

    /// For a try that stays counted.
    fn note_failed_try(&self, kind: SlotKind) {
        let mut state = self.state();
        state.log(&Record::new(Happening::FailedTry).detail(kind.describe()));
        if state.lock_record.lockout().retry_in(Uptime::now()).is_some() {
            state.log(&Record::new(Happening::Lockout));
            state.lock(LockCause::Lockout);
        }
        state.announce(Event::StatusChanged);
    }

    async fn await_finger(&self) -> Result<(), Error> {
        let refused = |reason: &str| Err(Error::Fingerprint { reason: reason.to_owned() });
        {
            let state = self.state();
            let header = state.store.header()?;
            header
                .slot(SlotKind::Fingerprint)
                .ok_or_else(|| missing_slot(SlotKind::Fingerprint))?;
            state.refuse_if_locked_out()?;
            if !state.lock_record.lockout().allows_finger(state.lock_record.policy()) {
                return refused("too many did not match, so it is off until the next unlock");
            }
        }
        match fingerprint::verify().await {
            Ok(Finger::Matched) => Ok(()),
            Ok(Finger::NotMatched) => {
                self.state().lock_record.update(|record| record.lockout.count_wrong_finger());
                self.state().log(
                    &Record::new(Happening::FailedTry).detail(SlotKind::Fingerprint.describe()),
                );
                refused("it did not match")
            }
            Err(reason) => refused(&reason),
        }
    }
}

pub(super) fn not_applicable(reason: &str) -> Error {
    Error::MethodNotApplicable { reason: reason.to_owned() }
}

/// One try opens one slot: beside a PIN, a passphrase is never digits alone.
fn slot_for(credential: Credential, header: &Header) -> Result<(SlotKind, Factors), Error> {
    let methods = vault::methods(&header.slots);
    let password = |typed: SecretText| Factors { password: Some(typed), ..Factors::default() };
    Ok(match credential {
        Credential::Recovery(typed) => {
            let recovery_key = Some(RecoveryKey::parse(&typed)?);
            (SlotKind::Recovery, Factors { recovery_key, ..Factors::default() })
        }
        Credential::Fingerprint => (SlotKind::Fingerprint, Factors::default()),
        Credential::Device => (SlotKind::NoPin, Factors::default()),
        Credential::Typed(_) if methods.no_pin => (SlotKind::NoPin, Factors::default()),
        Credential::Typed(typed) if methods.pin && (!methods.passphrase || typed.is_digits()) => {
            (SlotKind::Pin, password(typed))
        }
        Credential::Typed(typed) => (SlotKind::Passphrase, password(typed)),
    })
}

fn missing_slot(kind: SlotKind) -> Error {
    match kind {
        SlotKind::Fingerprint => MethodError::FingerprintOff.into(),
        _ => MethodError::NotSet.into(),
    }
}

//! The TPM's part in the PIN: its counters, from their making to their removal.

use std::{
    cell::Cell,
    path::{Path, PathBuf},
    time::Duration,
};

use flauth_common::{
    AfterLastTry, Error, Event, MethodError, Status, Warning,
    tpm::{TpmError, TpmStatus},
};
use tokio::time::timeout;

use super::Daemon;
use crate::{
    system::{
        crypto::{self, Key, off_thread},
        files,
        tpm::{Chip, IndexId, Seal, Tries},
    },
    vault::{Factors, Header, Slot},
};

/// Wrong PINs in a row that end a PIN for good. It is four of the default lockouts.
const LIMIT: u32 = 20;
const TRIES_LEFT_TO_WARN: u32 = 15;
const MAX_STRAYS: usize = 32;
/// A reply may hold a new recovery key, and does not wait longer for the clearing up.
const SWEEP_PATIENCE: Duration = Duration::from_secs(5);

pub(super) struct Counters {
    /// Indices to remove from the chip, unless the vault's file needs them. An index is listed
    /// before it is made and before it is retired, so that no crash loses track of one.
    strays: PathBuf,
    copy_mark: PathBuf,
    /// As the chip last said, or why it did not. `None` while the vault needs no chip.
    tries_left: Cell<Option<Result<u32, TpmError>>>,
    missed_a_try: Cell<bool>,
    /// How often the count was reset, so that a slow reading does not undo that.
    resets: Cell<u64>,
    /// While a change is under way, what is listed may yet be needed.
    changes: Cell<u32>,
}

impl Counters {
    pub(super) fn new(folder: &Path) -> Self {
        Self {
            strays: folder.join("tpm-indices"),
            copy_mark: folder.join(files::COPY_MARK),
            tries_left: Cell::default(),
            missed_a_try: Cell::default(),
            resets: Cell::default(),
            changes: Cell::default(),
        }
    }

    /// A PIN slot with a counter of its own, which has proved that it counts and opens. On a full
    /// chip, `may_free_old` lets the counter of the `old` header go before the new one is made.
    pub(super) async fn wrap(
        &self,
        factors: Factors,
        old: &Header,
        key: &Key,
        may_free_old: bool,
    ) -> Result<Slot, Error> {
        let planned = off_thread(|| Ok(Chip::open().and_then(|chip| Ok((chip.plan()?, chip)))));
        let (plan, chip) = planned.await?.map_err(Error::TpmUnfit)?;
        let in_use = old.seal().map(Seal::index_id).cloned();
        // The original of a copy still needs its counter.
        let may_free_old = may_free_old && !self.copy_mark.exists();
        let mut spare = self.strays();
        spare.retain(|stray| Some(stray) != in_use.as_ref());
        spare.extend(in_use.clone().filter(|_| may_free_old));
        self.list_as_stray(plan.index_id())?;
        let (id, key) = (old.id.clone(), key.duplicate());
        let enrol = move |auth: &Key| match chip.guard(plan, auth, LIMIT, &spare) {
            Err(TpmError::NoRoom) if in_use.is_some() && !may_free_old => {
                Err(MethodError::TpmFull.into())
            }
            other => other.map_err(Error::TpmUnfit),
        };
        let slot = off_thread(move || Slot::wrap_with_chip(&factors, &id, &key, enrol)).await;
        let was_there = !self.has_ended();
        if let (Err(_), Some(seal)) = (&slot, old.seal())
            && self.read_tries(seal).await == Err(TpmError::IndexGone)
            && was_there
        {
            // The chip's own error would say that nothing was changed.
            return Err(Error::Tpm(TpmError::IndexGone));
        }
        slot
    }

    /// For a seal that is about to leave the vault.
    pub(super) fn retire(&self, seal: &Seal) -> Result<(), Error> {
        // The original still needs it.
        if self.copy_mark.exists() { Ok(()) } else { self.list_as_stray(seal.index_id()) }
    }

    /// For a vault that has a new counter, or none any more.
    pub(super) fn start_anew(&self, is_on: bool) {
        self.missed_a_try.set(false);
        self.reset(is_on.then_some(Ok(LIMIT)));
    }

    pub(super) fn note_right_pin(&self) {
        self.reset(Some(Ok(LIMIT)));
    }

    pub(super) fn note_trouble(&self, trouble: TpmError) {
        self.reset(Some(Err(trouble)));
    }

    /// A chip that cannot write to its memory still judges a PIN, and then counts nothing. `before`
    /// is what it had left, if that is known and the PIN has reached it.
    pub(super) async fn note_wrong_pin(&self, seal: &Seal, before: Option<u32>) {
        let after = self.read_tries(seal).await.ok().map(|(left, _)| left);
        if before.is_some() && after == before {
            self.missed_a_try.set(true);
        }
    }

    fn reset(&self, tries_left: Option<Result<u32, TpmError>>) {
        self.tries_left.set(tries_left);
        self.resets.update(|resets| resets.wrapping_add(1));
    }

    /// Whether the chip is known to take the PIN no more.
    fn has_ended(&self) -> bool {
        use TpmError::{Damaged, IndexGone, Replaced, UsedUp};
        matches!(self.tries_left.get(), Some(Ok(0) | Err(Damaged | IndexGone | Replaced | UsedUp)))
    }

    pub(super) fn left(&self) -> Option<u32> {
        self.tries_left.get()?.ok()
    }

    async fn read_tries(&self, seal: &Seal) -> Result<(u32, u32), TpmError> {
        let (seal, resets) = (seal.clone(), self.resets.get());
        let read = off_thread(move || Ok(Chip::open().and_then(|chip| chip.tries(&seal)))).await;
        let read = match (read.unwrap_or(Err(TpmError::Internal)), self.tries_left.get()) {
            (Err(TpmError::CountHidden), Some(Err(end @ TpmError::UsedUp))) => Err(end),
            (read, _) => read,
        };
        let tries = read.map(|Tries { used, limit }| (limit.saturating_sub(used), limit));
        if self.resets.get() == resets {
            self.tries_left.set(Some(tries.map(|(left, _)| left)));
        }
        tries
    }

    /// Lowers the lockout's tries to the chip's, where those end sooner.
    pub(super) fn cap(&self, attempts_left: u32) -> u32 {
        attempts_left.min(self.left().filter(|left| *left > 0).unwrap_or(u32::MAX))
    }

    /// Puts the chip's limit into a status that has only the lockout's.
    pub(super) fn limit(&self, status: &mut Status) {
        match self.tries_left.get() {
            _ if self.has_ended() => status.after_last_try = Some(AfterLastTry::PinHasEnded),
            Some(Err(_)) => status.after_last_try = Some(AfterLastTry::Unknown),
            Some(Ok(left)) if left <= status.attempts_left => {
                (status.attempts_left, status.after_last_try) = (left, Some(AfterLastTry::PinEnds));
            }
            Some(Ok(_)) | None => {}
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Warning> + use<> {
        let tries = self.tries_left.get().and_then(|tries| match tries {
            Ok(0) => Some(Warning::Failing(Error::Tpm(TpmError::UsedUp))),
            Ok(left) => (left <= TRIES_LEFT_TO_WARN).then_some(Warning::FewTpmTries { left }),
            Err(error) => self.has_ended().then_some(Warning::Failing(Error::Tpm(error))),
        });
        tries.into_iter().chain(self.missed_a_try.get().then_some(Warning::TpmDidNotCount))
    }

    async fn sweep(&self, header: &Header) -> Result<(), Error> {
        let needed = header.seal().map(Seal::index_id);
        let mut strays = self.strays();
        strays.retain(|stray| Some(stray) != needed);
        self.store(&strays)?;
        for stray in strays {
            let index = stray.clone();
            match off_thread(move || Ok(Chip::open().and_then(|chip| chip.remove(&index)))).await? {
                Ok(()) => {
                    let rest: Vec<_> =
                        self.strays().into_iter().filter(|it| *it != stray).collect();
                    self.store(&rest)?;
                }
                Err(TpmError::Busy) => break,
                Err(_) => {}
            }
        }
        Ok(())
    }

    fn strays(&self) -> Vec<IndexId> {
        let json = files::read(&self.strays, 256 * MAX_STRAYS).ok().flatten().unwrap_or_default();
        serde_json::from_slice(&json).unwrap_or_default()
    }

    fn list_as_stray(&self, index: &IndexId) -> Result<(), Error> {
        let mut strays = self.strays();
        strays.retain(|stray| stray != index);
        strays.insert(0, index.clone());
        strays.truncate(MAX_STRAYS);
        self.store(&strays)
    }

    fn store(&self, strays: &[IndexId]) -> Result<(), Error> {
        let stored = match strays {
            [] => files::remove(&self.strays),
            _ => {
                files::replace(&self.strays, &serde_json::to_vec(strays).map_err(crypto::internal)?)
            }
        };
        stored.map_err(files::failed("save", &self.strays))
    }
}

impl Daemon {
    pub(super) async fn tpm_status(&self, asks_chip: bool) -> Result<TpmStatus, Error> {
        let mut seal = self.seal()?;
        if !asks_chip {
            return Ok(TpmStatus { is_on: seal.is_some(), ..TpmStatus::default() });
        }
        let _ = timeout(SWEEP_PATIENCE, self.sweep()).await;
        loop {
            let asked = match &seal {
                Some(seal) => self.counters.read_tries(seal).await.map(Some),
                None => {
                    off_thread(|| Ok(Chip::open().and_then(|it| it.ensure_fit()).map(|()| None)))
                        .await?
                }
            };
            // A new PIN meanwhile has taken that counter away.
            if std::mem::replace(&mut seal, self.seal()?) != seal {
                continue;
            }
            let tries = asked.ok().flatten();
            let used_up = matches!(tries, Some((0, _))).then_some(TpmError::UsedUp);
            let strays = self.counters.strays().len() as u32;
            return Ok(TpmStatus {
                is_on: seal.is_some(),
                tries,
                trouble: asked.err().or(used_up),
                strays,
            });
        }
    }

    fn seal(&self) -> Result<Option<Seal>, Error> {
        match self.state().store.header() {
            Err(Error::NoVault) => Ok(None),
            header => Ok(header?.seal().cloned()),
        }
    }

    /// A change to the ways in, which leaves no unused counter whether it succeeds or fails.
    pub(super) async fn swept<T>(&self, change: impl Future<Output = T>) -> T {
        self.counters.changes.update(|count| count + 1);
        let outcome = change.await;
        self.counters.changes.update(|count| count - 1);
        let _ = timeout(SWEEP_PATIENCE, self.sweep()).await;
        outcome
    }

    /// Removes the counters that no file needs, and the device keys from before the TPM.
    pub(crate) async fn sweep(&self) {
        let has_keys = self.device_keys.has_outdated();
        if self.counters.changes.get() > 0 || !has_keys && !self.counters.strays.exists() {
            return;
        }
        // A file that cannot be read now may need any of them.
        let Ok(header) = self.state().store.header() else { return };
        let keys = self.device_keys.remove_outdated(&header);
        // Together, so that both look at their lists before a change can begin.
        if let ((), Err(error)) = tokio::join!(keys, self.counters.sweep(&header)) {
            tracing::warn!(%error, "cannot tidy the TPM");
        }
        if has_keys {
            self.state().announce(Event::StatusChanged);
        }
    }

    /// For the daemon's start. It leaves alone a chip that the vault has never used.
    pub(crate) async fn look_at_chip(&self) {
        let seal = self.state().store.peek_header().and_then(|header| header.seal().cloned());
        let Some(seal) = seal else { return };
        self.state().store.tidy();
        self.counters.note_trouble(TpmError::Busy);
        // The next PIN meets any trouble.
        let _ = self.counters.read_tries(&seal).await;
        self.state().announce(Event::StatusChanged);
    }
}

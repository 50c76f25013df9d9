//! The TPM's part in the PIN: its counters, from their making to their removal.

use std::{
    cell::Cell,
    path::{Path, PathBuf},
    time::Duration,
};

use flauth_common::{
    Error, Event, Warning,
    tpm::{TpmError, TpmStatus},
};
use tokio::time::timeout;

use super::Daemon;
use crate::{
    system::{
        crypto::{self, Hex, Key, off_thread},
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
    /// As the chip last said.
    tries_left: Cell<Option<u32>>,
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
            resets: Cell::default(),
            changes: Cell::default(),
        }
    }

    /// A PIN slot with a counter of its own, which has proved that it opens.
    pub(super) async fn wrap(&self, factors: Factors, id: &Hex, key: &Key) -> Result<Slot, Error> {
        let planned = off_thread(|| Ok(Chip::open().and_then(|chip| Ok((chip.plan()?, chip)))));
        let (plan, chip) = planned.await?.map_err(Error::TpmUnfit)?;
        self.list_as_stray(plan.index_id())?;
        let (id, key) = (id.clone(), key.duplicate());
        let enrol = move |auth: &Key| chip.enrol(plan, auth, LIMIT).map_err(Error::TpmUnfit);
        off_thread(move || Slot::wrap_with_chip(&factors, &id, &key, enrol)).await
    }

    /// For a seal that is about to leave the vault.
    pub(super) fn retire(&self, seal: &Seal) -> Result<(), Error> {
        // The original still needs it.
        if self.copy_mark.exists() { Ok(()) } else { self.list_as_stray(seal.index_id()) }
    }

    /// For when the chip has taken the right PIN, or is out of the vault.
    pub(super) fn forget_tries(&self) {
        self.tries_left.set(None);
        self.resets.update(|resets| resets.wrapping_add(1));
    }

    pub(super) async fn read_tries(&self, seal: &Seal) -> Result<(u32, u32), TpmError> {
        let (seal, resets) = (seal.clone(), self.resets.get());
        let read = off_thread(move || Ok(Chip::open().and_then(|chip| chip.tries(&seal)))).await;
        let Tries { used, limit } = read.map_err(|_| TpmError::Internal)??;
        let left = limit.saturating_sub(used);
        if self.resets.get() == resets {
            self.tries_left.set(Some(left));
        }
        Ok((left, limit))
    }

    /// Lowers the lockout's tries to the chip's, where those end sooner.
    pub(super) fn cap(&self, attempts_left: u32) -> u32 {
        attempts_left.min(self.tries_left.get().filter(|left| *left > 0).unwrap_or(u32::MAX))
    }

    pub(super) fn warning(&self) -> Option<Warning> {
        match self.tries_left.get()? {
            0 => Some(Warning::Failing(Error::Tpm(TpmError::UsedUp))),
            left => (left <= TRIES_LEFT_TO_WARN).then_some(Warning::FewTpmTries { left }),
        }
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
                    off_thread(|| Ok(Chip::open().and_then(|it| it.plan()).map(|_| None))).await?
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
        // The next PIN meets any trouble.
        let _ = self.counters.read_tries(&seal).await;
        if self.counters.warning().is_some() {
            self.state().announce(Event::StatusChanged);
        }
    }
}

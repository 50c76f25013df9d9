//! Which time-based codes have been handed out, for `get --fresh`.

use std::{
    collections::HashMap,
    io::{self, Write},
    path::{Path, PathBuf},
};

use flauth_common::{AccountId, Validity};

use crate::system::files;

const RECORD_BYTES: usize = 16;

/// For each account, when the latest code that was handed out expires. A file of ids and times
/// carries that over a restart.
pub(crate) struct ServedCodes {
    path: PathBuf,
    until: HashMap<AccountId, u64>,
}

impl ServedCodes {
    pub(crate) fn load(folder: &Path) -> Self {
        let path = folder.join("served");
        let bytes = files::read(&path, flauth_otp::MAX_ACCOUNTS * RECORD_BYTES).ok().flatten();
        let mut until = HashMap::new();
        for record in bytes.unwrap_or_default().as_chunks::<RECORD_BYTES>().0 {
            let record = u128::from_le_bytes(*record);
            let latest: &mut u64 = until.entry(AccountId((record >> 64) as u64)).or_default();
            *latest = (record as u64).max(*latest);
        }
        Self { path, until }
    }

    /// When a code that nobody has had begins, if the `current` one is taken.
    pub(crate) fn taken_until(&self, id: AccountId, current: Validity) -> Option<u64> {
        // Only the next code can have been handed out early. Beyond it, the clock was set back.
        let next_until = current.until.saturating_add(current.until - current.from);
        self.until.get(&id).copied().filter(|until| current.from < *until && *until <= next_until)
    }

    pub(crate) fn note(&mut self, id: AccountId, code: Validity, now: u64) {
        if self.taken_until(id, code).is_some_and(|until| until >= code.until) {
            return;
        }
        self.until.retain(|_, until| *until > now);
        self.until.insert(id, code.until);
        if let Err(error) = self.write() {
            tracing::debug!(%error, "cannot record a served code");
        }
    }

    /// In place and with no fsync, to keep `get` quick. Old records at the end do no harm.
    fn write(&self) -> io::Result<()> {
        let record = |(id, until): (&AccountId, &u64)| {
            (u128::from(id.0) << 64 | u128::from(*until)).to_le_bytes()
        };
        let bytes: Vec<u8> = self.until.iter().flat_map(record).collect();
        files::private_file().create(true).truncate(false).open(&self.path)?.write_all(&bytes)
    }
}

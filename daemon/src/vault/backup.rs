//! Backups: a vault file's layout, with only what is of use on another machine.

use std::path::Path;

use flauth_common::{
    Error, Generation,
    backup::{BACKUP_MAGIC, BackupError},
};
use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::{
    Contents, Entry, Factors, Header, RecoveryKey, SlotKind, Vault,
    file::{Flaw, Layout, MAX_FILE_BYTES, VaultFile},
};
use crate::system::{
    clock,
    crypto::{self, Hex, Key},
    files,
};

const LAYOUT: Layout = Layout { magic: BACKUP_MAGIC, format: 1 };

/// What a backup of an open vault would hold.
pub(crate) struct Snapshot<'a> {
    key: &'a Key,
    header: Header,
    payload: Zeroizing<Vec<u8>>,
    /// Equal for equal accounts and ways in, and tells nothing of them.
    pub(crate) mark: Hex,
}

#[derive(Serialize)]
struct Payload<'a> {
    accounts: &'a [Entry],
    trash: &'a [Entry],
}

/// What a restore takes. A file's sync, tokens and settings stay with its own machine.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Saved {
    pub(crate) accounts: Vec<Entry>,
    pub(crate) trash: Vec<Entry>,
    #[serde(skip)]
    pub(crate) at: u64,
}

impl Vault {
    pub(crate) fn snapshot(&self) -> Result<Snapshot<'_>, Error> {
        let Contents { accounts, trash, .. } = &self.contents;
        let payload = serde_json::to_vec(&Payload { accounts, trash }).map_err(crypto::internal)?;
        let payload = Zeroizing::new(payload);
        let mut header = self.header.clone();
        header.slots.retain(|slot| matches!(slot.kind, SlotKind::Recovery | SlotKind::Passphrase));
        header.generation = Generation { saved_at: clock::unix_seconds(), ..header.generation };
        let slots = serde_json::to_vec(&header.slots).map_err(crypto::internal)?;
        let inputs = [self.key.expose(), &slots[..], &payload];
        let mark = Key::derive(&header.id.0, &inputs, "flauthd backup mark")?;
        Ok(Snapshot { key: &self.key, header, payload, mark: Hex(mark.expose()[..16].to_vec()) })
    }
}

impl Snapshot<'_> {
    pub(crate) fn vault_id(&self) -> &Hex {
        &self.header.id
    }

    pub(crate) fn seal(&self) -> Result<Vec<u8>, Error> {
        Ok(VaultFile::seal_as(LAYOUT, self.header.clone(), self.key, &self.payload)?.bytes)
    }
}

impl Saved {
    /// Opens a backup or a vault file with its recovery key or passphrase. It may be slow.
    pub(crate) fn open(bytes: Vec<u8>, typed: SecretText) -> Result<Self, Error> {
        let parsed = match bytes.starts_with(BACKUP_MAGIC) {
            true => VaultFile::parse_as(LAYOUT, bytes),
            false => VaultFile::parse(bytes),
        };
        let file = parsed.map_err(|flaw| match flaw {
            Flaw::Damaged => BackupError::Damaged,
            Flaw::TooNew { .. } => BackupError::TooNew,
        })?;
        let recovery_key = RecoveryKey::parse(&typed).ok();
        for (kind, factors) in [
            (SlotKind::Recovery, Factors { recovery_key, ..Factors::default() }),
            (SlotKind::Passphrase, Factors { password: Some(typed), ..Factors::default() }),
        ] {
            if let Some(slot) = file.header.slot(kind)
                && let Some(key) = slot.unwrap(&factors, &file.header.id)?
            {
                let saved: Self = file.open_as(&key).ok_or(BackupError::Damaged)?;
                return Ok(Self { at: file.header.generation.saved_at, ..saved });
            }
        }
        let has_passphrase = file.header.slot(SlotKind::Passphrase).is_some();
        Err(BackupError::WrongKey { has_passphrase }.into())
    }
}

pub(crate) fn is_sound_backup(path: &Path) -> bool {
    let bytes = path.is_file().then(|| files::read(path, MAX_FILE_BYTES).ok()).flatten().flatten();
    bytes.is_some_and(|bytes| VaultFile::parse_as(LAYOUT, bytes).is_ok())
}

//! Opening backups and copied vault files. It may be slow, so it is for another thread.

use flauth_common::{
    Error,
    backup::{BACKUP_MAGIC, BackupError, Reading, Summary},
};
use flauth_otp::SecretText;

use super::{Inventory, LAYOUT, Saved};
use crate::{
    system::crypto::{Hex, Key},
    vault::{
        Factors, RecoveryKey, Slot, SlotKind,
        file::{Flaw, VaultFile},
    },
};

/// It remembers the slots that it has tried, so a folder costs one derivation for each passphrase.
#[derive(Default)]
pub(crate) struct Opener {
    /// A recovery key or a passphrase.
    typed: Option<SecretText>,
    vault_key: Option<Key>,
    /// Each slot that was tried, with the key that it gave.
    tried: Vec<(Slot, Option<Key>)>,
}

impl Opener {
    pub(crate) fn by_typed(typed: SecretText) -> Self {
        Self { typed: Some(typed), ..Self::default() }
    }

    pub(crate) fn by_vault_key(key: &Key) -> Self {
        Self { vault_key: Some(key.duplicate()), ..Self::default() }
    }

    pub(crate) fn open(&mut self, bytes: Vec<u8>) -> Result<Saved, Error> {
        let file = parse(bytes).map_err(|flaw| match flaw {
            Flaw::Damaged => BackupError::Damaged,
            Flaw::TooNew { .. } => BackupError::TooNew,
        })?;
        let has_passphrase = file.header.slot(SlotKind::Passphrase).is_some();
        Ok(self.unseal(&file)?.ok_or(BackupError::WrongKey { has_passphrase })?)
    }

    /// `own` is the reading vault's id. Without its `inventory`, only the header is read.
    pub(crate) fn read(
        &mut self,
        bytes: Vec<u8>,
        own: Option<&Hex>,
        inventory: Option<&Inventory>,
    ) -> Result<Reading, Error> {
        let file = match parse(bytes) {
            Ok(file) => file,
            Err(Flaw::Damaged) => return Ok(Reading::Damaged),
            Err(Flaw::TooNew { .. }) => return Ok(Reading::TooNew),
        };
        let holdings = match inventory.map(|inventory| (inventory, self.unseal(&file))) {
            None => None,
            Some((_, Err(Error::Backup(BackupError::Damaged)))) => return Ok(Reading::Damaged),
            Some((inventory, saved)) => saved?.map(|saved| inventory.compare(saved)),
        };
        Ok(Reading::Sound(Summary {
            vault: file.header.id.to_string(),
            is_own: own == Some(&file.header.id),
            generation: file.header.generation,
            has_passphrase: file.header.slot(SlotKind::Passphrase).is_some(),
            holdings,
        }))
    }

    fn unseal(&mut self, file: &VaultFile) -> Result<Option<Saved>, Error> {
        let open = |key: &Key| {
            file.open_as(key).map(|saved| Saved { at: file.header.generation.saved_at, ..saved })
        };
        let Some(typed) = &self.typed else { return Ok(self.vault_key.as_ref().and_then(open)) };
        let recovery_key = RecoveryKey::parse(typed).ok();
        for (kind, factors) in [
            (SlotKind::Recovery, Factors { recovery_key, ..Factors::default() }),
            (SlotKind::Passphrase, Factors { password: Some(typed.clone()), ..Factors::default() }),
        ] {
            let Some(slot) = file.header.slot(kind) else { continue };
            if !self.tried.iter().any(|(tried, _)| tried == slot) {
                self.tried.push((slot.clone(), slot.unwrap(&factors, &file.header.id)?));
            }
            if let Some((_, Some(key))) = self.tried.iter().find(|(tried, _)| tried == slot) {
                return Ok(Some(open(key).ok_or(BackupError::Damaged)?));
            }
        }
        Ok(None)
    }
}

fn parse(bytes: Vec<u8>) -> Result<VaultFile, Flaw> {
    match bytes.starts_with(BACKUP_MAGIC) {
        true => VaultFile::parse_as(LAYOUT, bytes),
        false => VaultFile::parse(bytes),
    }
}

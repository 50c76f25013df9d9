//! The bytes of a machine's file: magic, version, key derivation, sealed replica, checksum.

use data_encoding::HEXLOWER;
use flauth_common::{Error, sync::SyncError};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::remote::MAX_FILE_BYTES;
use crate::{
    system::crypto::{self, Kdf, Key},
    vault::sync_data::{Keys, keys::decode, replica::Replica, retired::Retired},
};

const MAGIC: &[u8; 8] = b"FLAUTHDS";
const VERSION: u32 = 1;
/// Memory times passes. Anyone who can write to the remote sets the cost, and a lock cannot stop
/// a derivation that is under way, so this is far below what a vault may ask.
const MAX_WORK_KIB: u64 = 1 << 20;

/// Equal for two files exactly when they hold the same.
pub(crate) type ContentHash = [u8; 32];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    /// Cut short or garbled. The checksum needs no key, so this is never a wrong password.
    Damaged,
    /// Whole, but not sealed under our password.
    Foreign,
    TooNew,
    /// There, but said to be missing when asked for.
    Withheld,
}

impl Flaw {
    pub(crate) fn of_file(self, name: &str) -> SyncError {
        let name = name.to_owned();
        match self {
            Self::Damaged => SyncError::MachineFileDamaged { name },
            Self::Foreign => SyncError::MachineFileForeign { name },
            Self::TooNew => SyncError::MachineFileTooNew { name },
            Self::Withheld => SyncError::MachineFileWithheld { name },
        }
    }
}

/// What is sealed. An earlier release reads the replica, and passes over the rest.
#[derive(Serialize)]
struct Plaintext<'a> {
    #[serde(flatten)]
    replica: &'a Replica,
    #[serde(skip_serializing_if = "Retired::is_empty")]
    retired: &'a Retired,
}

/// It is read apart, as reading a flattened replica would buffer the whole of it.
#[derive(Deserialize)]
struct BesideReplica {
    retired: Retired,
}

impl Keys {
    /// Slow.
    pub(crate) fn derive_fresh(&mut self) -> Result<(), Error> {
        let kdf = Kdf::fresh()?;
        let key = kdf.stretch(&self.password)?;
        self.remember(kdf, &key);
        Ok(())
    }

    /// Slow for a salt that is new.
    pub(crate) fn open(
        &mut self,
        file: &[u8],
    ) -> Result<Result<(Replica, ContentHash), Flaw>, Error> {
        let (kdf, header, sealed) = match split(file) {
            Ok(parts) => parts,
            Err(flaw) => return Ok(Err(flaw)),
        };
        let key = match self.derived.iter().find(|(known, _)| *known == kdf) {
            Some((_, key)) => decode(key)?,
            None => kdf.stretch(&self.password)?,
        };
        let Some(plaintext) = key.open(sealed, header) else { return Ok(Err(Flaw::Foreign)) };
        self.remember(kdf, &key);
        if let Ok(BesideReplica { retired }) = serde_json::from_slice(&plaintext) {
            self.retired.learn(&retired, |_| true);
        }
        // One of our machines wrote it, so what we cannot make sense of is not ours to replace.
        let replica = serde_json::from_slice(&plaintext).ok().filter(Replica::is_well_formed);
        Ok(replica.map(|replica| (replica, Sha256::digest(&plaintext).into())).ok_or(Flaw::TooNew))
    }

    /// `None` if the file with the hash `current` holds this replica already.
    pub(crate) fn seal(
        &self,
        replica: &Replica,
        current: Option<ContentHash>,
    ) -> Result<Option<Vec<u8>>, Error> {
        let plaintext = Plaintext { replica, retired: &self.retired };
        let plaintext = Zeroizing::new(serde_json::to_vec(&plaintext).map_err(crypto::internal)?);
        if current == Some(Sha256::digest(&plaintext).into()) {
            return Ok(None);
        }
        let (kdf, key) = self.derived.first().ok_or(SyncError::NotSetUp)?;
        let json = serde_json::to_vec(kdf).map_err(crypto::internal)?;
        let length = u32::try_from(json.len()).map_err(crypto::internal)?;
        let mut file = [MAGIC, &VERSION.to_le_bytes()[..], &length.to_le_bytes(), &json].concat();
        file.extend(decode(key)?.seal(&plaintext, &file)?);
        file.extend(Sha256::digest(&file));
        if file.len() > MAX_FILE_BYTES {
            return Err(Error::VaultFull);
        }
        Ok(Some(file))
    }

    fn remember(&mut self, kdf: Kdf, key: &Key) {
        if !self.knows(&kdf) {
            self.derived.push((kdf, HEXLOWER.encode(key.expose()).into()));
        }
    }
}

#[derive(Deserialize)]
struct Cost {
    memory_kib: u64,
    passes: u64,
}

/// The key derivation, the bytes before the sealed part, and the sealed part.
pub(crate) fn split(file: &[u8]) -> Result<(Kdf, &[u8], &[u8]), Flaw> {
    let (body, checksum) = file.split_last_chunk::<32>().ok_or(Flaw::Damaged)?;
    if Sha256::digest(body)[..] != *checksum {
        return Err(Flaw::Damaged);
    }
    let (version, rest) =
        body.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk).ok_or(Flaw::Damaged)?;
    if u32::from_le_bytes(*version) > VERSION {
        return Err(Flaw::TooNew);
    }
    let (length, rest) = rest.split_first_chunk().ok_or(Flaw::Damaged)?;
    let (json, sealed) =
        rest.split_at_checked(u32::from_le_bytes(*length) as usize).ok_or(Flaw::Damaged)?;
    let is_cheap = serde_json::from_slice(json)
        .is_ok_and(|Cost { memory_kib, passes }| memory_kib.saturating_mul(passes) <= MAX_WORK_KIB);
    let kdf =
        serde_json::from_slice::<Kdf>(json).ok().filter(|kdf| is_cheap && kdf.is_within_bounds());
    Ok((kdf.ok_or(Flaw::Foreign)?, &body[..body.len() - sealed.len()], sealed))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> (Keys, Vec<u8>) {
        let mut keys = Keys::new("gravel otter plum violin".into());
        keys.remember(Kdf::fresh().unwrap(), &Key::random().unwrap());
        let file = keys.seal(&Replica::default(), None).unwrap().unwrap();
        (keys, file)
    }

    fn with_new_checksum(mut file: Vec<u8>) -> Vec<u8> {
        file.truncate(file.len() - 32);
        file.extend(Sha256::digest(&file));
        file
    }

    #[test]
    fn every_truncation_and_changed_byte_is_damage() {
        let (mut keys, file) = sample();
        assert_eq!(keys.open(&file).unwrap().unwrap().0, Replica::default());
        for at in 0..file.len() {
            let mut changed = file.clone();
            changed[at] ^= 1;
            assert_eq!(keys.open(&changed).unwrap(), Err(Flaw::Damaged));
            assert_eq!(keys.open(&file[..at]).unwrap(), Err(Flaw::Damaged));
        }
    }

    #[test]
    fn a_forgery_and_a_newer_version_are_told_from_damage() {
        let (mut keys, file) = sample();
        for (at, flaw) in [(file.len() - 40, Flaw::Foreign), (MAGIC.len(), Flaw::TooNew)] {
            let mut changed = file.clone();
            changed[at] ^= 2;
            assert_eq!(keys.open(&with_new_checksum(changed)).unwrap(), Err(flaw));
        }
    }

    #[test]
    fn a_file_cannot_demand_any_cost() {
        let flaw = |memory_kib: u32| {
            let mut kdf = serde_json::to_value(Kdf::fresh().unwrap()).unwrap();
            kdf["memory_kib"] = memory_kib.into();
            let mut keys = Keys::new("".into());
            keys.remember(serde_json::from_value(kdf).unwrap(), &Key::random().unwrap());
            split(&keys.seal(&Replica::default(), None).unwrap().unwrap()).err()
        };
        assert_eq!(
            [8, 65_536, 1 << 20].map(flaw),
            [Some(Flaw::Foreign), None, Some(Flaw::Foreign)]
        );
    }
}

//! The bytes of a vault file: magic, format, header, sealed payload, checksum.

use std::path::Path;

use flauth_common::{Error, Generation, backup::VAULT_MAGIC as MAGIC};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::{Contents, Slot, SlotKind};
use crate::system::{
    crypto::{self, Hex, Key},
    files,
    tpm::Seal,
};

const FIRST: Layout = Layout { magic: MAGIC, format: 1 };
/// Only for a vault with a TPM slot. An older release would take the right PIN for a wrong one,
/// and drop the slot's seal at a save.
const WITH_TPM: Layout = Layout { format: 2, ..FIRST };
const MAX_HEADER_BYTES: usize = 64 * 1024;
/// A list of all accounts is smaller than the payload, so it always fits a frame.
const MAX_PAYLOAD_BYTES: usize = flauth_common::frame::MAX_BODY;
pub(super) const MAX_FILE_BYTES: usize = MAX_PAYLOAD_BYTES + 2 * MAX_HEADER_BYTES;

/// It needs no key, so damage is never taken for a wrong PIN.
pub(super) type Checksum = [u8; 32];

/// The kind of a file, and its format. For reading, that is the newest one known.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) magic: &'static [u8; 8],
    pub(super) format: u32,
}

/// What can be read while the vault is locked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) id: Hex,
    pub(crate) generation: Generation,
    pub(crate) slots: Vec<Slot>,
}

impl Header {
    pub(crate) fn slot(&self, kind: SlotKind) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.kind == kind)
    }

    pub(crate) fn device_keys(&self) -> impl Iterator<Item = &Hex> {
        self.slots.iter().filter_map(|slot| slot.device_key.as_ref())
    }

    /// The PIN's, if the TPM guards it.
    pub(crate) fn seal(&self) -> Option<&Seal> {
        self.slot(SlotKind::Pin)?.tpm.as_ref()
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum Flaw {
    Damaged,
    TooNew { format: u32 },
}

/// A file whose checksum and header are sound.
pub(super) struct VaultFile {
    pub(super) header: Header,
    pub(super) checksum: Checksum,
    pub(super) bytes: Vec<u8>,
    payload: std::ops::Range<usize>,
}

impl VaultFile {
    pub(super) fn seal(header: Header, key: &Key, contents: &Contents) -> Result<Self, Error> {
        let plaintext = Zeroizing::new(serde_json::to_vec(contents).map_err(crypto::internal)?);
        let layout = if header.seal().is_some() { WITH_TPM } else { FIRST };
        Self::seal_as(layout, header, key, &plaintext)
    }

    pub(super) fn seal_as(
        Layout { magic, format }: Layout,
        header: Header,
        key: &Key,
        plaintext: &[u8],
    ) -> Result<Self, Error> {
        if plaintext.len() > MAX_PAYLOAD_BYTES {
            return Err(Error::VaultFull);
        }
        let json = serde_json::to_vec(&header).map_err(crypto::internal)?;
        let length = u32::try_from(json.len()).map_err(crypto::internal)?;
        let mut bytes = [magic, &format.to_le_bytes()[..], &length.to_le_bytes(), &json].concat();
        let start = bytes.len();
        bytes.extend(key.seal(plaintext, &bytes)?);
        let payload = start..bytes.len();
        let checksum: Checksum = Sha256::digest(&bytes).into();
        bytes.extend(checksum);
        Ok(Self { header, checksum, bytes, payload })
    }

    pub(super) fn parse(bytes: Vec<u8>) -> Result<Self, Flaw> {
        Self::parse_as(WITH_TPM, bytes)
    }

    pub(super) fn parse_as(layout: Layout, bytes: Vec<u8>) -> Result<Self, Flaw> {
        let (body, checksum) = bytes.split_last_chunk().ok_or(Flaw::Damaged)?;
        if Sha256::digest(body)[..] != *checksum {
            return Err(Flaw::Damaged);
        }
        let (format, rest) =
            body.strip_prefix(layout.magic).and_then(split_number).ok_or(Flaw::Damaged)?;
        if format > layout.format {
            return Err(Flaw::TooNew { format });
        }
        let (header, sealed) = split_header(rest).ok_or(Flaw::Damaged)?;
        let payload = body.len() - sealed.len()..body.len();
        Ok(Self { header, checksum: *checksum, payload, bytes })
    }

    /// `None` if the key is wrong or the file was altered on purpose.
    pub(super) fn open(&self, key: &Key) -> Option<Contents> {
        self.open_as(key)
    }

    pub(super) fn open_as<T: DeserializeOwned>(&self, key: &Key) -> Option<T> {
        let plaintext =
            key.open(&self.bytes[self.payload.clone()], &self.bytes[..self.payload.start])?;
        serde_json::from_slice(&plaintext).ok()
    }
}

/// A file's header and the checksum that it claims, with nothing between them read or checked.
pub(super) fn peek(path: &Path) -> Option<(Header, Checksum)> {
    let start = files::read(path, 2 * MAX_HEADER_BYTES).ok()??;
    let header = split_header(split_number(start.strip_prefix(MAGIC)?)?.1)?.0;
    Some((header, files::read_end(path).ok()?))
}

fn split_number(bytes: &[u8]) -> Option<(u32, &[u8])> {
    bytes.split_first_chunk().map(|(number, rest)| (u32::from_le_bytes(*number), rest))
}

fn split_header(bytes: &[u8]) -> Option<(Header, &[u8])> {
    let (length, rest) = split_number(bytes)?;
    let length = usize::try_from(length).ok().filter(|length| *length <= MAX_HEADER_BYTES)?;
    let (json, rest) = rest.split_at_checked(length)?;
    let header: Header = serde_json::from_slice(json).ok()?;
    header.slots.iter().all(Slot::is_well_formed).then_some((header, rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vault::{Factors, RecoveryKey};

    fn sample() -> (Key, Vec<u8>) {
        let (key, id) = (Key::random().unwrap(), Hex::random().unwrap());
        let factors = Factors { recovery_key: RecoveryKey::random().ok(), ..Factors::default() };
        let slots = vec![Slot::wrap(SlotKind::Recovery, &factors, &id, &key).unwrap()];
        let header = Header { id, generation: Generation { number: 1, saved_at: 0 }, slots };
        let bytes = VaultFile::seal(header, &key, &Contents::default()).unwrap().bytes;
        (key, bytes)
    }

    fn with_new_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
        bytes.truncate(bytes.len() - 32);
        bytes.extend(Sha256::digest(&bytes));
        bytes
    }

    #[test]
    fn every_truncation_and_bit_flip_is_damage() {
        let (key, bytes) = sample();
        assert_eq!(VaultFile::parse(bytes.clone()).unwrap().open(&key), Some(Contents::default()));
        for length in 0..bytes.len() {
            assert_eq!(VaultFile::parse(bytes[..length].to_vec()).err(), Some(Flaw::Damaged));
        }
        for bit in 0..bytes.len() * 8 {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(VaultFile::parse(flipped).err(), Some(Flaw::Damaged));
        }
    }

    #[test]
    fn a_change_under_a_mended_checksum_does_not_open() {
        let (key, bytes) = sample();
        for at in 0..bytes.len() - 32 {
            let mut changed = bytes.clone();
            changed[at] ^= 1;
            let opened =
                VaultFile::parse(with_new_checksum(changed)).ok().and_then(|f| f.open(&key));
            assert_eq!(opened, None, "byte {at}");
        }
    }

    #[test]
    fn a_newer_format_is_not_called_damage() {
        let (_, mut bytes) = sample();
        bytes[MAGIC.len()] = 3;
        assert_eq!(
            VaultFile::parse(with_new_checksum(bytes)).err(),
            Some(Flaw::TooNew { format: 3 })
        );
    }

    #[test]
    fn a_slot_cannot_demand_any_cost() {
        let header = |memory_kib: u32| {
            let json = format!(
                r#"{{"id":"00","generation":{{"number":1,"saved_at":0}},"slots":[{{"kind":"passphrase",
                "kdf":{{"memory_kib":{memory_kib},"passes":3,"lanes":1,"salt":"{}"}},"wrapped_key":""}}]}}"#,
                "00".repeat(16)
            );
            split_header(&[&(json.len() as u32).to_le_bytes(), json.as_bytes()].concat()).is_some()
        };
        assert_eq!([8, 65_536, u32::MAX].map(header), [false, true, false]);
    }
}

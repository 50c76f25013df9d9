//! A secret that the TPM gives up only for the right auth value, with a limit on wrong ones.
//!
//! The chip counts wrong values in a PIN-fail index of our own, never in the lockout counter that
//! guards people's disks. Only a signature can write that index, and its key is gone after the one
//! write, so nobody can reset the count or define the index again under the same name.
//!
//! Calls block, and leave copies of keys on the stack: make them through
//! [`off_thread`](super::crypto::off_thread).

#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "windows_and_macos.rs")]
mod os;

use std::ops::RangeInclusive;

use flauth_common::tpm::TpmError;
pub(crate) use os::Chip;
use serde::{Deserialize, Serialize};

use super::crypto::Hex;

/// The NV handles that the TCG leaves to a chip's owner.
const OWNER_INDICES: RangeInclusive<u32> = 0x0180_0000..=0x01BF_FFFF;
const DIGEST_BYTES: usize = 32;
/// An algorithm's number, then a digest.
const NAME_BYTES: usize = 2 + DIGEST_BYTES;

/// Tells our index from any other at the same handle, before and after it is written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct IndexId {
    handle: u32,
    /// Unique, as it hashes the signing key. The index's name is computed from it and not stored,
    /// so that no file can aim our tries at an index that feeds the chip's lockout counter.
    write_policy: Hex,
}

impl IndexId {
    pub(crate) fn is_well_formed(&self) -> bool {
        OWNER_INDICES.contains(&self.handle) && self.write_policy.0.len() == DIGEST_BYTES
    }
}

/// All that is needed to ask the chip for the secret, except the auth value. None of it is secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Seal {
    index: IndexId,
    /// Pins the key that sessions are salted to.
    primary_name: Hex,
    public: Hex,
    /// Encrypted by the chip.
    private: Hex,
}

impl Seal {
    pub(crate) fn index_id(&self) -> &IndexId {
        &self.index
    }

    pub(crate) fn is_well_formed(&self) -> bool {
        self.index.is_well_formed()
            && self.primary_name.0.len() == NAME_BYTES
            && (1..=256).contains(&self.public.0.len())
            && (1..=1024).contains(&self.private.0.len())
    }
}

/// Wrong auth values since the last right one, and how many of them end the index for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tries {
    pub(crate) used: u32,
    pub(crate) limit: u32,
}

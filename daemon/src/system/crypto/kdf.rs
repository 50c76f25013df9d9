//! From a password to a key, slowly.

use argon2::{Argon2, Block};
use flauth_common::Error;
use flauth_otp::SecretText;
use flauth_system::threads;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use zeroize::Zeroize;

use super::{Hex, Key, internal};

/// The settings of Argon2id for one password.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Kdf {
    memory_kib: u32,
    passes: u32,
    lanes: u32,
    salt: Hex,
}

impl Kdf {
    /// RFC 9106's second recommendation. Files may hold the one lane of the first release.
    pub(crate) fn fresh() -> Result<Self, Error> {
        Ok(Self { memory_kib: 64 * 1024, passes: 3, lanes: 4, salt: Hex::random()? })
    }

    /// A file must not be able to demand unbounded memory or time.
    pub(crate) fn is_within_bounds(&self) -> bool {
        (64 * 1024..=1024 * 1024).contains(&self.memory_kib)
            && (3..=16).contains(&self.passes)
            && (1..=16).contains(&self.lanes)
            && (16..=64).contains(&self.salt.0.len())
    }

    /// Slow: call it through [`super::off_thread`].
    pub(crate) fn stretch(&self, password: &SecretText) -> Result<Key, Error> {
        let params = argon2::Params::new(self.memory_kib, self.passes, self.lanes, Some(32))
            .map_err(internal)?;
        let (password, blocks) = (password.normalised(), params.block_count());
        let argon2 = Argon2::new(argon2::Algorithm::Argon2id, argon2::Version::V0x13, params);
        // The crate does not wipe a work area that it allocates itself.
        let mut work_area = Vec::new();
        work_area.try_reserve_exact(blocks).map_err(internal)?;
        #[cfg(target_os = "linux")]
        crate::system::process::prefer_large_pages(work_area.spare_capacity_mut());
        let mut key = Key::zeroed();
        let hashed = threads::for_lanes(self.lanes, || {
            work_area.par_extend(rayon::iter::repeat_n(Block::default(), blocks));
            let hashed = argon2.hash_password_into_with_memory(
                password.expose().as_bytes(),
                &self.salt.0,
                &mut key.0.0,
                work_area.as_mut_slice(),
            );
            work_area.par_iter_mut().for_each(Block::zeroize);
            hashed
        });
        hashed.map_err(internal)?.map(|()| key).map_err(internal)
    }
}

//! Key derivation, at a cost that a file names and that is therefore bounded.

use argon2::Argon2;
use pbkdf2::pbkdf2_hmac;

use super::{FileError, Limit, cipher::Key, limits::MAX_ROUNDS};

const MAX_MEMORY_KIB: u64 = 2 << 20;
/// Memory times passes. Ente's files need 4 GiB, and Bitwarden's highest settings 10.
const MAX_WORK_KIB: u64 = 16 << 20;
const MAX_PASSES: u64 = 1024;
const MAX_LANES: u64 = 64;
/// Lower, as a file may have several scrypt slots. Aegis needs 32 MiB.
const MAX_SCRYPT_WORK_BYTES: u64 = 1 << 30;

const TOO_COSTLY: FileError = FileError::Beyond(Limit::KeyDerivation);
const IMPOSSIBLE: FileError = FileError::Damaged("its key derivation settings are impossible");

/// A way from a password to a key, known to be within the limits.
pub(crate) struct Kdf {
    function: Function,
    salt: Vec<u8>,
}

enum Function {
    Pbkdf2Sha1(u32),
    Pbkdf2Sha256(u32),
    Argon2id(argon2::Params),
    Scrypt(scrypt::Params),
}

impl Kdf {
    pub(crate) fn pbkdf2_sha1(salt: &[u8], rounds: u64) -> Result<Self, FileError> {
        Ok(Self { function: Function::Pbkdf2Sha1(bounded_rounds(rounds)?), salt: salt.into() })
    }

    pub(crate) fn pbkdf2_sha256(salt: &[u8], rounds: u64) -> Result<Self, FileError> {
        Ok(Self { function: Function::Pbkdf2Sha256(bounded_rounds(rounds)?), salt: salt.into() })
    }

    pub(crate) fn argon2id(
        salt: &[u8],
        memory_kib: u64,
        passes: u64,
        lanes: u64,
    ) -> Result<Self, FileError> {
        if memory_kib > MAX_MEMORY_KIB
            || passes > MAX_PASSES
            || lanes > MAX_LANES
            || memory_kib * passes > MAX_WORK_KIB
        {
            return Err(TOO_COSTLY);
        }
        match argon2::Params::new(memory_kib as u32, passes as u32, lanes as u32, None) {
            Ok(params) if salt.len() >= argon2::MIN_SALT_LEN => {
                Ok(Self { function: Function::Argon2id(params), salt: salt.into() })
            }
            _ => Err(IMPOSSIBLE),
        }
    }

    pub(crate) fn scrypt(salt: &[u8], n: u64, r: u64, p: u64) -> Result<Self, FileError> {
        let work = [n, r, p].into_iter().fold(128, u64::saturating_mul);
        if work > MAX_SCRYPT_WORK_BYTES || r.max(p) > MAX_LANES {
            return Err(TOO_COSTLY);
        }
        if work == 0 || n == 1 || !n.is_power_of_two() {
            return Err(IMPOSSIBLE);
        }
        let params = scrypt::Params::new(n.ilog2() as u8, r as u32, p as u32);
        Ok(Self { function: Function::Scrypt(params.map_err(|_| IMPOSSIBLE)?), salt: salt.into() })
    }

    /// The work areas are too large to wipe twice: the programs' allocator wipes what is freed.
    pub(crate) fn derive(&self, password: &str) -> Result<Key, FileError> {
        let (password, salt) = (password.as_bytes(), &self.salt);
        let mut key = Key::default();
        match &self.function {
            Function::Pbkdf2Sha1(rounds) => {
                pbkdf2_hmac::<sha1::Sha1>(password, salt, *rounds, &mut *key);
            }
            Function::Pbkdf2Sha256(rounds) => {
                pbkdf2_hmac::<sha2::Sha256>(password, salt, *rounds, &mut *key);
            }
            Function::Argon2id(params) => Argon2::from(params)
                .hash_password_into(password, salt, &mut *key)
                .map_err(|error| match error {
                    argon2::Error::OutOfMemory => {
                        FileError::OutOfMemory { mebibytes: params.m_cost() / 1024 }
                    }
                    _ => IMPOSSIBLE,
                })?,
            Function::Scrypt(params) => {
                FileError::unless_room_for(128 * u64::from(params.r()) * params.n())?;
                scrypt::scrypt(password, salt, params, &mut *key).map_err(|_| IMPOSSIBLE)?;
            }
        }
        Ok(key)
    }
}

fn bounded_rounds(rounds: u64) -> Result<u32, FileError> {
    match u32::try_from(rounds) {
        Ok(0) => Err(IMPOSSIBLE),
        Ok(rounds @ ..=MAX_ROUNDS) => Ok(rounds),
        _ => Err(TOO_COSTLY),
    }
}

//! Key derivation, at a cost that a file names and that is therefore bounded.

use aes::{
    Aes256Enc, Block,
    cipher::{
        BlockCipherEncBackend, BlockCipherEncClosure, BlockCipherEncrypt, BlockSizeUser, KeyInit,
        consts::U16,
    },
};
use argon2::{Algorithm, Argon2, Version};
use flauth_system::threads;
use pbkdf2::pbkdf2_hmac;
use sha2::{Digest, Sha256};

use super::{
    FileError, Limit,
    cipher::Key,
    limits::{MAX_AES_ROUNDS, MAX_ROUNDS},
};

const MAX_MEMORY_KIB: u64 = 2 << 20;
/// Memory times passes. Ente's files need 4 GiB, and Bitwarden's highest settings 10.
const MAX_WORK_KIB: u64 = 16 << 20;
/// KeePass used to take 1 MiB, with as many passes as fill a second.
const MAX_PASSES: u64 = 16_384;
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
    Pbkdf2Sha512(u32),
    Aes(u64),
    Argon2(Algorithm, Version, argon2::Params),
    Scrypt(scrypt::Params),
}

impl Kdf {
    pub(crate) fn pbkdf2_sha1(salt: &[u8], rounds: u64) -> Result<Self, FileError> {
        Ok(Self { function: Function::Pbkdf2Sha1(bounded_rounds(rounds)?), salt: salt.into() })
    }

    pub(crate) fn pbkdf2_sha256(salt: &[u8], rounds: u64) -> Result<Self, FileError> {
        Ok(Self { function: Function::Pbkdf2Sha256(bounded_rounds(rounds)?), salt: salt.into() })
    }

    pub(crate) fn pbkdf2_sha512(salt: &[u8], rounds: u64) -> Result<Self, FileError> {
        Ok(Self { function: Function::Pbkdf2Sha512(bounded_rounds(rounds)?), salt: salt.into() })
    }

    /// KeePass's AES-KDF, which takes 32 bytes in place of a password.
    pub(crate) fn aes(seed: &[u8], rounds: u64) -> Result<Self, FileError> {
        match rounds {
            _ if seed.len() != 32 => Err(IMPOSSIBLE),
            ..=MAX_AES_ROUNDS => Ok(Self { function: Function::Aes(rounds), salt: seed.into() }),
            _ => Err(TOO_COSTLY),
        }
    }

    pub(crate) fn argon2id(
        salt: &[u8],
        memory_kib: u64,
        passes: u64,
        lanes: u64,
    ) -> Result<Self, FileError> {
        Self::argon2((Algorithm::Argon2id, Version::V0x13), salt, memory_kib, passes, lanes)
    }

    pub(crate) fn argon2(
        (algorithm, version): (Algorithm, Version),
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
            Ok(params) if salt.len() >= argon2::MIN_SALT_LEN => Ok(Self {
                function: Function::Argon2(algorithm, version, params),
                salt: salt.into(),
            }),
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
    pub(crate) fn derive(&self, password: impl AsRef<[u8]>) -> Result<Key, FileError> {
        if cfg!(fuzzing) && !self.is_instant() {
            return Err(TOO_COSTLY);
        }
        self.derive_from(password.as_ref())
    }

    fn is_instant(&self) -> bool {
        match &self.function {
            Function::Pbkdf2Sha1(rounds)
            | Function::Pbkdf2Sha256(rounds)
            | Function::Pbkdf2Sha512(rounds) => *rounds <= 1000,
            Function::Aes(rounds) => *rounds <= 1000,
            Function::Argon2(.., params) => params.m_cost() <= 1024 && params.t_cost() <= 2,
            Function::Scrypt(params) => params.n() <= 16,
        }
    }

    fn derive_from(&self, password: &[u8]) -> Result<Key, FileError> {
        let salt = &self.salt;
        let mut key = Key::default();
        match &self.function {
            Function::Pbkdf2Sha1(rounds) => {
                pbkdf2_hmac::<sha1::Sha1>(password, salt, *rounds, &mut *key);
            }
            Function::Pbkdf2Sha256(rounds) => {
                pbkdf2_hmac::<Sha256>(password, salt, *rounds, &mut *key);
            }
            Function::Pbkdf2Sha512(rounds) => {
                pbkdf2_hmac::<sha2::Sha512>(password, salt, *rounds, &mut *key);
            }
            Function::Aes(rounds) => {
                let cipher = Aes256Enc::new_from_slice(salt).map_err(|_| IMPOSSIBLE)?;
                *key = password.try_into().map_err(|_| IMPOSSIBLE)?;
                let (halves, _) = Block::slice_as_chunks_mut(&mut *key);
                cipher.encrypt_with_backend(Repeat { blocks: halves, rounds: *rounds });
                *key = Sha256::digest(key.as_slice()).into();
            }
            Function::Argon2(algorithm, version, params) => {
                let argon2 = Argon2::new(*algorithm, *version, params.clone());
                let derive = || argon2.hash_password_into(password, salt, &mut *key);
                match threads::for_lanes(params.p_cost(), derive) {
                    Ok(Ok(())) => {}
                    Ok(Err(argon2::Error::OutOfMemory)) | Err(_) => {
                        return Err(FileError::OutOfMemory { mebibytes: params.m_cost() / 1024 });
                    }
                    Ok(Err(_)) => return Err(IMPOSSIBLE),
                }
            }
            Function::Scrypt(params) => {
                FileError::unless_room_for(128 * u64::from(params.r()) * params.n())?;
                scrypt::scrypt(password, salt, params, &mut *key).map_err(|_| IMPOSSIBLE)?;
            }
        }
        Ok(key)
    }
}

/// Encrypts blocks over and over. A call for each round would set the cipher up each time.
struct Repeat<'a> {
    blocks: &'a mut [Block],
    rounds: u64,
}

impl BlockSizeUser for Repeat<'_> {
    type BlockSize = U16;
}

impl BlockCipherEncClosure for Repeat<'_> {
    // Only when inlined does it get the processor's AES instructions without a call.
    #[inline(always)]
    fn call<B: BlockCipherEncBackend<BlockSize = U16>>(self, backend: &B) {
        for _ in 0..self.rounds {
            self.blocks.iter_mut().for_each(|block| backend.encrypt_block(block.into()));
        }
    }
}

fn bounded_rounds(rounds: u64) -> Result<u32, FileError> {
    match u32::try_from(rounds) {
        Ok(0) => Err(IMPOSSIBLE),
        Ok(rounds @ ..=MAX_ROUNDS) => Ok(rounds),
        _ => Err(TOO_COSTLY),
    }
}

//! Keys, and the few ways in which the daemon uses the cryptography crates.

mod kdf;

use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305,
    aead::{Aead, Payload},
};
use data_encoding::HEXLOWER;
use flauth_common::Error;
use flauth_otp::Secret;
use flauth_system::threads;
pub(crate) use flauth_system::threads::wipe_stack;
use hkdf::Hkdf;
use serde::{Deserialize, Serialize};
use sha2::Sha256;
use zeroize::{Zeroize, Zeroizing};

pub(crate) use self::kdf::Kdf;
use super::process;

const NONCE_BYTES: usize = 24;

/// A 256-bit key on a page of its own, which stays out of swap where the system allows.
pub(crate) struct Key(Box<Page>);

#[repr(align(4096))]
struct Page([u8; 32]);

impl Key {
    fn zeroed() -> Self {
        let page = Box::new(Page([0; 32]));
        process::lock_memory(&page.0);
        Self(page)
    }

    pub(crate) fn random() -> Result<Self, Error> {
        let mut key = Self::zeroed();
        getrandom::fill(&mut key.0.0).map_err(internal)?;
        Ok(key)
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut key = Self::zeroed();
        (bytes.len() == key.0.0.len()).then(|| {
            key.0.0.copy_from_slice(bytes);
            key
        })
    }

    pub(crate) fn duplicate(&self) -> Self {
        let mut key = Self::zeroed();
        key.0.0.copy_from_slice(self.expose());
        key
    }

    /// HKDF-SHA256 over the concatenated `inputs`, which must hold enough entropy between them.
    pub(crate) fn derive(salt: &[u8], inputs: &[&[u8]], purpose: &str) -> Result<Self, Error> {
        let mut key = Self::zeroed();
        Hkdf::<Sha256>::new(Some(salt), &Zeroizing::new(inputs.concat()))
            .expand(purpose.as_bytes(), &mut key.0.0)
            .map_err(internal)?;
        Ok(key)
    }

    /// Whether the system lets a key page be locked.
    pub(crate) fn pages_can_be_locked() -> bool {
        process::lock_memory(Self::zeroed().expose())
    }

    pub(crate) fn expose(&self) -> &[u8; 32] {
        &self.0.0
    }

    /// XChaCha20-Poly1305: a fresh nonce, the ciphertext, the tag.
    pub(crate) fn seal(&self, plaintext: &[u8], associated: &[u8]) -> Result<Vec<u8>, Error> {
        let nonce = random::<NONCE_BYTES>()?;
        let sealed = XChaCha20Poly1305::new(self.expose().into())
            .encrypt((&nonce).into(), Payload { msg: plaintext, aad: associated })
            .map_err(internal)?;
        Ok([&nonce[..], &sealed].concat())
    }

    /// `None` if the key is wrong or anything was altered.
    pub(crate) fn open(&self, sealed: &[u8], associated: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        let (nonce, ciphertext) = sealed.split_first_chunk::<NONCE_BYTES>()?;
        XChaCha20Poly1305::new(self.expose().into())
            .decrypt(nonce.into(), Payload { msg: ciphertext, aad: associated })
            .ok()
            .map(Zeroizing::new)
    }
}

impl Drop for Key {
    fn drop(&mut self) {
        self.0.0.zeroize();
        process::unlock_memory(&self.0.0);
    }
}

/// A key that is kept inside JSON, as base32.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Secret", try_from = "Secret")]
pub(crate) struct StoredKey(Secret);

impl StoredKey {
    pub(crate) fn random() -> Result<Self, Error> {
        Ok(Self(Secret::from_bytes(Key::random()?.expose())?))
    }

    pub(crate) fn key(&self) -> Key {
        let mut key = Key::zeroed();
        key.0.0.copy_from_slice(self.expose());
        key
    }

    pub(crate) fn expose(&self) -> &[u8] {
        self.0.expose()
    }
}

impl From<StoredKey> for Secret {
    fn from(key: StoredKey) -> Self {
        key.0
    }
}

impl TryFrom<Secret> for StoredKey {
    type Error = &'static str;

    fn try_from(bytes: Secret) -> Result<Self, Self::Error> {
        if bytes.expose().len() == 32 { Ok(Self(bytes)) } else { Err("a key is 32 bytes") }
    }
}

/// Public bytes, which JSON holds as hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Hex(pub(crate) Vec<u8>);

impl Hex {
    pub(crate) fn random() -> Result<Self, Error> {
        Ok(Self(random::<16>()?.to_vec()))
    }
}

impl std::fmt::Display for Hex {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        HEXLOWER.encode_write(&self.0, f)
    }
}

impl From<Hex> for String {
    fn from(bytes: Hex) -> Self {
        bytes.to_string()
    }
}

impl TryFrom<String> for Hex {
    type Error = data_encoding::DecodeError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        HEXLOWER.decode(text.as_bytes()).map(Self)
    }
}

pub(crate) fn random<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(internal)?;
    Ok(bytes)
}

/// Runs slow work that handles secrets on another thread, and leaves none on its stack.
pub(crate) async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let task = tokio::task::spawn_blocking(|| threads::wiping_stack(work));
    task.await.map_err(internal)?
}

/// For failures that no input causes. The cause must not be able to quote a secret.
pub(crate) fn internal(cause: impl std::fmt::Display) -> Error {
    Error::Internal { cause: cause.to_string() }
}

/// Lets a fuzzer past the checksum at the end of a file.
#[cfg(fuzzing)]
pub(crate) fn with_checksum(body: &[u8]) -> Vec<u8> {
    [body, &<Sha256 as sha2::Digest>::digest(body)].concat()
}

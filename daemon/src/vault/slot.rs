//! Key slots: the vault key, wrapped once for each way in.

use flauth_common::{Error, Method, Methods};
use flauth_otp::{Secret, SecretText};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use crate::system::{
    crypto::{self, Hex, Kdf, Key},
    tpm::{Chip, Seal},
};

const RECOVERY_KEY_BYTES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SlotKind {
    Pin,
    Passphrase,
    NoPin,
    Recovery,
    Fingerprint,
}

impl SlotKind {
    /// For the log.
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Pin => "PIN",
            Self::Passphrase => "passphrase",
            Self::NoPin => "no PIN",
            Self::Recovery => "recovery key",
            Self::Fingerprint => "fingerprint",
        }
    }

    fn purpose(self) -> &'static str {
        match self {
            Self::Pin => "flauthd slot pin",
            Self::Passphrase => "flauthd slot passphrase",
            Self::NoPin => "flauthd slot no_pin",
            Self::Recovery => "flauthd slot recovery",
            Self::Fingerprint => "flauthd slot fingerprint",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Slot {
    pub(crate) kind: SlotKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    kdf: Option<Kdf>,
    /// Which keyring entry it needs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) device_key: Option<Hex>,
    /// What the TPM needs to add its part to a PIN.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tpm: Option<Seal>,
    wrapped_key: Hex,
}

/// What goes into a slot's wrapping key. Each kind of slot uses one or two of them.
#[derive(Default)]
pub(crate) struct Factors {
    pub(crate) password: Option<SecretText>,
    pub(crate) device_key: Option<DeviceKey>,
    pub(crate) recovery_key: Option<RecoveryKey>,
}

impl Factors {
    pub(crate) fn could_be_pin(&self) -> bool {
        self.password.clone().is_some_and(|typed| Method::Pin(typed).check().is_ok())
    }
}

impl Slot {
    /// Slow if there is a password.
    pub(crate) fn wrap(
        kind: SlotKind,
        factors: &Factors,
        vault_id: &Hex,
        key: &Key,
    ) -> Result<Self, Error> {
        let slot = Self::blank(kind, factors)?;
        let input = slot.input(factors)?;
        slot.around(key, &[&input], vault_id)
    }

    /// A PIN slot that also needs the secret which `enrol` has the TPM keep for an auth value.
    pub(crate) fn wrap_with_chip(
        factors: &Factors,
        vault_id: &Hex,
        key: &Key,
        enrol: impl FnOnce(&Key) -> Result<(Seal, Key), Error>,
    ) -> Result<Self, Error> {
        let slot = Self::blank(SlotKind::Pin, factors)?;
        let input = slot.input(factors)?;
        let (seal, secret) = enrol(&auth_value(&input, vault_id)?)?;
        Self { tpm: Some(seal), ..slot }.around(key, &[&input, secret.expose()], vault_id)
    }

    /// The vault key, or `None` if a factor is wrong. Slow if there is a password.
    pub(crate) fn unwrap(&self, factors: &Factors, vault_id: &Hex) -> Result<Option<Key>, Error> {
        let mut input = self.input(factors)?;
        if let Some(seal) = &self.tpm {
            // A script with an outdated passphrase must not use up the chip's tries.
            if !factors.could_be_pin() {
                return Ok(None);
            }
            let auth = auth_value(&input, vault_id)?;
            match Chip::open().and_then(|chip| chip.unseal(seal, &auth)).map_err(Error::Tpm)? {
                Some(secret) => input = Zeroizing::new([&input[..], secret.expose()].concat()),
                None => return Ok(None),
            }
        }
        let wrapping_key = Key::derive(&vault_id.0, &[&input], self.kind.purpose())?;
        Ok(wrapping_key.open(&self.wrapped_key.0, &[]).and_then(|bytes| Key::from_bytes(&bytes)))
    }

    /// Whether it has just the parts that its kind needs, at a cost that we accept.
    pub(crate) fn is_well_formed(&self) -> bool {
        let (password, device_key) = match self.kind {
            SlotKind::Pin => (true, true),
            SlotKind::Passphrase => (true, false),
            SlotKind::NoPin | SlotKind::Fingerprint => (false, true),
            SlotKind::Recovery => (false, false),
        };
        self.kdf.is_some() == password
            && self.device_key.is_some() == device_key
            && self.kdf.as_ref().is_none_or(Kdf::is_within_bounds)
            && self
                .tpm
                .as_ref()
                .is_none_or(|seal| self.kind == SlotKind::Pin && seal.is_well_formed())
    }

    fn blank(kind: SlotKind, factors: &Factors) -> Result<Self, Error> {
        Ok(Self {
            kind,
            kdf: factors.password.as_ref().map(|_| Kdf::fresh()).transpose()?,
            device_key: factors.device_key.as_ref().map(DeviceKey::id),
            tpm: None,
            wrapped_key: Hex(Vec::new()),
        })
    }

    fn around(self, key: &Key, inputs: &[&[u8]], vault_id: &Hex) -> Result<Self, Error> {
        let wrapping_key = Key::derive(&vault_id.0, inputs, self.kind.purpose())?;
        Ok(Self { wrapped_key: Hex(wrapping_key.seal(key.expose(), &[])?), ..self })
    }

    /// The factors, joined.
    fn input(&self, factors: &Factors) -> Result<Zeroizing<Vec<u8>>, Error> {
        let password = self.kdf.as_ref().zip(factors.password.as_ref());
        let stretched = password.map(|(kdf, password)| kdf.stretch(password)).transpose()?;
        let inputs = [
            stretched.as_ref().map(|key| &key.expose()[..]),
            factors.device_key.as_ref().map(|key| &key.0.expose()[..]),
            factors.recovery_key.as_ref().map(|key| key.0.expose()),
        ];
        Ok(Zeroizing::new(inputs.map(Option::unwrap_or_default).concat()))
    }
}

/// What the TPM knows the PIN by. A chip that gave it away would leave a guesser Argon2 to do.
fn auth_value(input: &[u8], vault_id: &Hex) -> Result<Key, Error> {
    Key::derive(&vault_id.0, &[input], "flauthd tpm auth")
}

pub(crate) fn methods(slots: &[Slot]) -> Methods {
    let has = |kind| slots.iter().any(|slot| slot.kind == kind);
    Methods {
        pin: has(SlotKind::Pin),
        passphrase: has(SlotKind::Passphrase),
        no_pin: has(SlotKind::NoPin),
        fingerprint: has(SlotKind::Fingerprint),
    }
}

/// A random key that lives in the keyring.
pub(crate) struct DeviceKey(pub(crate) Key);

impl DeviceKey {
    /// A digest names the key, so a new key never replaces an old one, and a foreign value in
    /// the keyring is not mistaken for a wrong PIN.
    pub(crate) fn id(&self) -> Hex {
        let digest = Sha256::new_with_prefix("flauthd device key").chain_update(self.0.expose());
        Hex(digest.finalize()[..8].to_vec())
    }
}

/// 160 random bits, shown as eight groups of four base32 characters.
pub(crate) struct RecoveryKey(Secret);

impl RecoveryKey {
    pub(crate) fn random() -> Result<Self, Error> {
        let bytes = Zeroizing::new(crypto::random::<RECOVERY_KEY_BYTES>()?);
        Ok(Self(Secret::from_bytes(bytes.as_slice())?))
    }

    /// Forgives what goes wrong between paper and keyboard.
    pub(crate) fn parse(typed: &SecretText) -> Result<Self, Error> {
        let mend = |character| match character {
            '0' => 'O',
            '1' => 'I',
            '8' => 'B',
            other => other,
        };
        let mended = SecretText::from(typed.expose().chars().map(mend).collect::<String>());
        Secret::from_base32(mended.expose()).map(Self).map_err(|_| Error::WrongRecoveryKey)
    }

    pub(crate) fn to_text(&self) -> SecretText {
        let mut text = String::with_capacity(2 * RECOVERY_KEY_BYTES);
        for (index, character) in self.0.to_base32().expose().chars().enumerate() {
            if index > 0 && index % 4 == 0 {
                text.push('-');
            }
            text.push(character);
        }
        text.into()
    }
}

//! Values that wipe themselves when dropped and cannot be printed.

use std::{
    fmt,
    hash::{Hash, Hasher},
};

use data_encoding::BASE32_NOPAD;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use unicode_normalization::UnicodeNormalization;
use zeroize::{ZeroizeOnDrop, Zeroizing};

use crate::AccountError;

pub(crate) const MAX_BYTES: usize = 1024;
const MAX_SPELLING_BYTES: usize = 2 * MAX_BYTES;

/// The key that a service shares with an authenticator.
#[derive(Clone, ZeroizeOnDrop)]
pub struct Secret {
    bytes: Vec<u8>,
    /// The base32 that it came as, if that is not what we would write. It is no part of the key.
    spelling: Option<String>,
}

impl Secret {
    /// Takes a key of 1 to 1,024 bytes. There is no higher floor: real services issue 80 bits.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, AccountError> {
        match bytes.len() {
            0 => Err(AccountError::MissingSecret),
            1..=MAX_BYTES => Ok(Self { bytes: bytes.to_vec(), spelling: None }),
            _ => Err(AccountError::SecretTooLong),
        }
    }

    /// Decodes base32 as services print it: in any case, grouped, padded or not, and with any
    /// bits left over after the last whole byte.
    pub fn from_base32(text: &str) -> Result<Self, AccountError> {
        let mut symbols = Zeroizing::new(Vec::with_capacity(text.len() + 8));
        for (index, character) in text.chars().enumerate() {
            match character.to_ascii_uppercase() {
                symbol @ ('A'..='Z' | '2'..='7') => symbols.push(symbol as u8),
                // Pages put zero-width characters between groups, and they get copied along.
                '-' | '=' | '\u{200b}' | '\u{feff}' => {}
                other if other.is_whitespace() => {}
                _ => return Err(AccountError::NotBase32 { position: index + 1 }),
            }
        }
        let whole_bytes = symbols.len() * 5 / 8;
        let padded = symbols.len().next_multiple_of(8);
        symbols.resize(padded, b'A');
        let mut bytes = Zeroizing::new(
            BASE32_NOPAD
                .decode(&symbols)
                .map_err(|error| AccountError::NotBase32 { position: error.position + 1 })?,
        );
        bytes.truncate(whole_bytes);
        let mut secret = Self::from_bytes(&bytes)?;
        // Case and spaces are all that the phone app disregards.
        let kept = text.chars().filter(|c| c.is_ascii_alphanumeric() || matches!(c, '=' | '-'));
        let spelling = SecretText::from(kept.map(|c| c.to_ascii_uppercase()).collect::<String>());
        if spelling != secret.to_base32() && spelling.expose().len() <= MAX_SPELLING_BYTES {
            secret.spelling = Some(spelling.expose().to_owned());
        }
        Ok(secret)
    }

    /// The key as it was given, with its padding and spare bits. The phone app tells accounts
    /// apart by this text.
    #[doc(hidden)]
    pub fn spelling(&self) -> SecretText {
        self.spelling.as_deref().map_or_else(|| self.to_base32(), SecretText::from)
    }

    /// The spelling, if any base32 decoder takes it. An odd one must not travel on to a phone that
    /// never had it, and might make other codes of it.
    #[doc(hidden)]
    pub fn sound_spelling(&self) -> SecretText {
        let is_sound = |text: &&str| {
            let symbols = text.trim_end_matches('=');
            !symbols.contains(['=', '-'])
                && symbols.len() == BASE32_NOPAD.encode_len(self.bytes.len())
                && [symbols.len(), symbols.len().next_multiple_of(8)].contains(&text.len())
        };
        self.spelling.as_deref().filter(is_sound).map_or_else(|| self.to_base32(), SecretText::from)
    }

    /// The key as upper-case base32 without padding.
    pub fn to_base32(&self) -> SecretText {
        BASE32_NOPAD.encode(self.expose()).into()
    }

    /// The raw key.
    pub fn expose(&self) -> &[u8] {
        &self.bytes
    }
}

impl PartialEq for Secret {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

impl Eq for Secret {}

impl Hash for Secret {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bytes.hash(state);
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}

impl Serialize for Secret {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // The spelling goes along to the daemon and back, but not into other apps' JSON.
        let text =
            if serializer.is_human_readable() { self.to_base32() } else { self.sound_spelling() };
        text.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_base32(SecretText::deserialize(deserializer)?.expose())
            .map_err(de::Error::custom)
    }
}

/// A PIN, password, code or other text that must not outlive its use or reach a log.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SecretText(Zeroizing<String>);

impl SecretText {
    /// The text itself.
    pub fn expose(&self) -> &str {
        &self.0
    }

    /// In NFKC, so that every keyboard and input method spells it the same way.
    pub fn normalised(&self) -> Self {
        self.expose().nfkc().collect::<String>().into()
    }

    /// Whether it is all digits, as a PIN is.
    pub fn is_digits(&self) -> bool {
        self.expose().nfkc().all(|character| character.is_ascii_digit())
    }
}

impl From<String> for SecretText {
    fn from(text: String) -> Self {
        Self(Zeroizing::new(text))
    }
}

impl From<&str> for SecretText {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl fmt::Debug for SecretText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SecretText(..)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(text: &str) -> Vec<u8> {
        Secret::from_base32(text).unwrap().expose().to_vec()
    }

    #[test]
    fn case_grouping_and_padding_do_not_matter() {
        for text in ["NNSXG5DSMVWC2NBS", "nnsx g5ds mvwc 2nbs", "NNSX-G5DS\u{a0}MVWC\t2NBS==\n"] {
            assert_eq!(bytes(text), b"kestrel-42");
        }
    }

    #[test]
    fn leftover_bits_are_dropped() {
        assert_eq!(bytes("NNSXG5DSMVWC2NBSQ"), b"kestrel-42");
        assert_eq!(bytes("NVQXE3LPOQWWYYLOORSXE3RNG7"), bytes("NVQXE3LPOQWWYYLOORSXE3RNG4"));
    }

    #[test]
    fn a_spelling_is_kept_but_only_a_sound_one_travels() {
        for (text, spelling, sound) in [
            ("mfrg gzdf mz", "MFRGGZDFMZ", "MFRGGZDFMZ"),
            ("MFRGGZDFMY======", "MFRGGZDFMY======", "MFRGGZDFMY======"),
            ("MFRGGZDFMY=", "MFRGGZDFMY=", "MFRGGZDFMY"),
            ("MFRG-GZDF-MY", "MFRG-GZDF-MY", "MFRGGZDFMY"),
            ("MFRGGZDFMYA", "MFRGGZDFMYA", "MFRGGZDFMY"),
        ] {
            let secret = Secret::from_base32(text).unwrap();
            assert_eq!(secret, Secret::from_bytes(b"abcdef").unwrap());
            assert_eq!(secret.to_base32().expose(), "MFRGGZDFMY");
            assert_eq!(
                [secret.spelling().expose(), secret.sound_spelling().expose()],
                [spelling, sound]
            );
        }
    }

    #[test]
    fn bad_secrets_are_named() {
        let error = |text: &str| Secret::from_base32(text).unwrap_err();
        assert_eq!(error("NNSX 05DS"), AccountError::NotBase32 { position: 6 });
        assert_eq!(error(" ="), AccountError::MissingSecret);
        assert_eq!(error("A"), AccountError::MissingSecret);
        assert_eq!(error(&"A".repeat(1640)), AccountError::SecretTooLong);
    }

    #[test]
    fn debug_output_hides_the_value() {
        let secret = Secret::from_bytes(b"kestrel").unwrap();
        assert_eq!(format!("{secret:?} {:?}", secret.to_base32()), "Secret(..) SecretText(..)");
    }
}

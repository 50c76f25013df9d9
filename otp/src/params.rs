//! The settings that turn a secret into codes.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::AccountError;

/// The hash inside the HMAC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Algorithm {
    /// SHA-1, which nearly every service uses.
    #[default]
    Sha1,
    /// SHA-256.
    Sha256,
    /// SHA-512.
    Sha512,
}

impl FromStr for Algorithm {
    type Err = AccountError;

    /// Reads `SHA256`, `sha-256`, `HmacSHA256` and Ente's `Algorithm.sha256` alike.
    fn from_str(text: &str) -> Result<Self, AccountError> {
        let name = text.trim().to_ascii_lowercase().replace(['-', '_'], "");
        match name.trim_start_matches("algorithm.").trim_start_matches("hmac") {
            "sha1" => Ok(Self::Sha1),
            "sha256" => Ok(Self::Sha256),
            "sha512" => Ok(Self::Sha512),
            _ => Err(AccountError::UnsupportedAlgorithm),
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sha1 => "SHA1",
            Self::Sha256 => "SHA256",
            Self::Sha512 => "SHA512",
        })
    }
}

/// What moves an account from one code to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Time, by RFC 6238.
    Totp {
        /// Seconds for which a code is valid.
        period: u64,
    },
    /// Use, by RFC 4226.
    Hotp {
        /// The next counter to use.
        counter: u64,
    },
    /// Time, in Steam's alphabet.
    Steam,
}

impl Kind {
    /// `totp`, `hotp` or `steam`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Totp { .. } => "totp",
            Self::Hotp { .. } => "hotp",
            Self::Steam => "steam",
        }
    }

    /// Seconds for which a code is valid; `None` for HOTP.
    pub fn period(self) -> Option<u64> {
        match self {
            Self::Totp { period } => Some(period),
            Self::Steam => Some(Params::DEFAULT_PERIOD),
            Self::Hotp { .. } => None,
        }
    }

    /// The next counter to use; `None` unless HOTP.
    pub fn counter(self) -> Option<u64> {
        match self {
            Self::Hotp { counter } => Some(counter),
            Self::Totp { .. } | Self::Steam => None,
        }
    }
}

/// Everything but the secret that decides an account's codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Params {
    /// TOTP, HOTP or Steam.
    pub kind: Kind,
    /// The hash.
    pub algorithm: Algorithm,
    /// The length of a code, 1 to 10.
    pub digits: u8,
}

impl Params {
    /// The period where none is given.
    pub const DEFAULT_PERIOD: u64 = 30;
    /// The length where none is given.
    pub const DEFAULT_DIGITS: u8 = 6;
    /// The only settings that Steam has.
    pub const STEAM: Self = Self { kind: Kind::Steam, algorithm: Algorithm::Sha1, digits: 5 };

    /// Checks that codes can be made with these settings.
    pub fn validate(self) -> Result<(), AccountError> {
        match self.kind {
            Kind::Steam if self.algorithm != Algorithm::Sha1 => {
                Err(AccountError::UnsupportedAlgorithm)
            }
            Kind::Steam if self != Self::STEAM => Err(AccountError::BadDigits),
            Kind::Totp { period: 0 } => Err(AccountError::BadPeriod),
            _ if !(1..=10).contains(&self.digits) => Err(AccountError::BadDigits),
            _ => Ok(()),
        }
    }

    /// These settings with some replaced. To or from Steam, the others go back to their defaults.
    pub fn changed(
        self,
        kind: Option<Kind>,
        algorithm: Option<Algorithm>,
        digits: Option<u8>,
    ) -> Self {
        let kind = kind.unwrap_or(self.kind);
        let base = match (self.kind, kind) {
            (_, Kind::Steam) => Self::STEAM,
            (Kind::Steam, _) => Self::default(),
            _ => self,
        };
        Self {
            kind,
            algorithm: algorithm.unwrap_or(base.algorithm),
            digits: digits.unwrap_or(base.digits),
        }
    }

    /// These settings with a HOTP counter at 0, for asking whether two accounts give the same
    /// series of codes.
    pub fn without_counter(self) -> Self {
        match self.kind {
            Kind::Hotp { .. } => Self { kind: Kind::Hotp { counter: 0 }, ..self },
            Kind::Totp { .. } | Kind::Steam => self,
        }
    }
}

impl Default for Params {
    /// TOTP, SHA-1, 6 digits, 30 seconds.
    fn default() -> Self {
        Self {
            kind: Kind::Totp { period: Self::DEFAULT_PERIOD },
            algorithm: Algorithm::Sha1,
            digits: Self::DEFAULT_DIGITS,
        }
    }
}

//! Why an account is refused.

use serde::{Deserialize, Serialize};

/// Why an account cannot be used.
///
/// No variant holds text from the input: in a mangled URI any part may be the secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum AccountError {
    #[error("this is not an otpauth:// URI")]
    NotAUri,
    #[error("the account's type is not TOTP, HOTP or Steam")]
    UnsupportedKind,
    #[error("the secret is missing or empty")]
    MissingSecret,
    #[error(
        "character {position} of the secret is not base32, which has only A-Z and 2-7 \
         (a 0, 1 or 8 is often a misread O, I or B)"
    )]
    NotBase32 { position: usize },
    #[error("the secret is longer than {} bytes", crate::secret::MAX_BYTES)]
    SecretTooLong,
    #[error("the algorithm is not SHA1, SHA256 or SHA512")]
    UnsupportedAlgorithm,
    #[error("digits must be a whole number from 1 to 10")]
    BadDigits,
    #[error("the period must be a whole number of seconds, 1 or more")]
    BadPeriod,
    #[error("the counter must be a whole number, 0 or more, that fits 64 bits")]
    BadCounter,
    #[error("the URI gives two different values for one parameter")]
    ConflictingParameters,
    #[error(
        "an issuer, name, group or site is longer than {} bytes",
        crate::account::MAX_LABEL_BYTES
    )]
    LabelTooLong,
    #[error("the note is longer than {} bytes", crate::account::MAX_NOTE_BYTES)]
    NoteTooLong,
    #[error("the account has more than {} groups or sites", crate::account::MAX_TAGS)]
    TooManyTags,
    // Only reading text gives these, so they never cross the wire.
    #[serde(skip)]
    #[error(
        "other text seems to follow the secret; remove that, or else the spaces within the secret"
    )]
    StrayText,
    #[serde(skip)]
    #[error(
        "the URI's parameters are run together or still encoded; copy it again from its source"
    )]
    GarbledParameters,
    #[serde(skip)]
    #[error(
        "this code only pairs Microsoft Authenticator, and holds no secret; on the set-up page, \
         choose to use another app"
    )]
    ForMicrosoftApp,
    #[serde(skip)]
    #[error(
        "this code only pairs Okta Verify, and holds no secret; on the set-up page, choose \
         another app, such as Google Authenticator"
    )]
    ForOktaApp,
    #[serde(skip)]
    #[error(
        "this code only pairs a vendor's own app or a passkey; on the set-up page, choose another \
         authenticator app"
    )]
    ForVendorApp,
}

//! The messages of access tokens.
#![expect(missing_docs, reason = "a variant's comment or message covers its fields")]

use std::time::Duration;

use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};

use crate::{AccountId, Credential};

/// What a client can ask about tokens.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TokenRequest {
    /// Grants codes for some accounts. The reply is `Issued`.
    Create { credential: Credential, grant: NewGrant },
    /// Trades the connection's refresh token for a new pair. The reply is `Issued`.
    Refresh,
    /// The reply is `Grants`. It works while the vault is locked.
    List,
    /// Erases a grant. It works while the vault is locked.
    Revoke { name: String },
}

/// A grant to make.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewGrant {
    /// Its name, which is stored in the clear.
    pub name: String,
    /// The accounts that it yields codes for.
    pub accounts: Vec<AccountId>,
    /// For how long each access token works.
    pub ttl: Duration,
    /// For how long tokens can be renewed, if at all.
    pub renewable: Option<Duration>,
}

/// New tokens. They are not kept, so they are shown this once.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Issued {
    /// The access token.
    pub token: SecretText,
    /// The refresh token, for a renewable grant.
    pub refresh_token: Option<SecretText>,
    /// What they belong to.
    pub grant: Grant,
}

/// What is known of a grant without its token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grant {
    /// Its name.
    pub name: String,
    /// Unix seconds.
    pub created_at: u64,
    /// When its newest access token expires.
    pub expires_at: u64,
    /// When its refresh token expires.
    pub renewable_until: Option<u64>,
    /// The labels of its accounts; `None` while the vault is locked.
    pub accounts: Option<Vec<String>>,
}

/// Why a token is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum BadToken {
    #[error("the token is malformed. Check that all of it was copied")]
    Malformed,
    #[error("the token is unsigned. Use one from `flauthctl token create`")]
    Unsigned,
    #[error("the token uses the wrong algorithm, not HS256. Use one from `flauthctl token create`")]
    WrongAlgorithm,
    #[error(
        "the token's signature is wrong: it was tampered with, or is for another vault. Check \
         that it was copied whole"
    )]
    Tampered,
    #[error(
        "the token has expired. If this machine's clock is right, get another with `flauthctl \
         token refresh` or `token create`"
    )]
    Expired,
    #[error(
        "the token was revoked. Get another with `flauthctl token create`. It also counts as \
         revoked if the vault was replaced by one from before it"
    )]
    Revoked,
    #[error("a refresh token gives no codes. Trade it with `flauthctl token refresh`")]
    NotAnAccessToken,
    #[error("that is an access token. Give the refresh token that `--renewable` printed")]
    NotARefreshToken,
    #[error(
        "that refresh token was already used, so it may be stolen, and its grant is now revoked. \
         Get another with `flauthctl token create`. Workers that share a file must renew it with \
         `flauthctl token refresh --in-place`"
    )]
    Reused,
}

/// Why a request with or about a token failed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum TokenError {
    #[error("{}{problem}", if *throttled { "too many bad tokens, so answers are slowed; " } else { "" })]
    Refused { problem: BadToken, throttled: bool },
    #[error("a token's name is 1 to 64 letters, digits, dots, dashes or underscores")]
    BadName,
    #[error("a token of that name exists. Revoke it, or choose another name")]
    NameTaken,
    #[error("there is no token of that name. `flauthctl token list` shows them")]
    UnknownName,
    #[error("--ttl and --renewable are from 1 second to 5 years, and --renewable is the longer")]
    BadLifetime,
    #[error("a token covers 1 to 100 accounts, and a vault has at most 100 tokens")]
    TooMany,
    #[error(
        "{label} is a HOTP account. Each of its codes moves a counter inside the vault, which a \
         token leaves locked. Leave it out"
    )]
    Hotp { label: String },
}

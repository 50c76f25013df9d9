//! Tokens as JWTs, signed with HS256 and nothing else.

use data_encoding::BASE64URL_NOPAD;
use flauth_common::{Error, token::BadToken};
use flauth_otp::SecretText;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::{Deserialize, Serialize};

use super::hs256;
use crate::system::crypto::{self, Hex, StoredKey};

const MAX_TOKEN_BYTES: usize = 8 * 1024;

#[derive(Serialize, Deserialize)]
pub(super) struct Claims {
    /// The grant's name.
    pub(super) sub: String,
    /// The accounts' ids, for the holder to read. What counts is the sealed grant.
    pub(super) scope: String,
    pub(super) iat: u64,
    pub(super) exp: u64,
    /// The same end on the odometer, which a wrong clock does not put off.
    pub(super) run_exp: Option<u64>,
    pub(super) jti: Hex,
    pub(super) token_use: Use,
    pub(super) grant: Hex,
    pub(super) key: StoredKey,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Use {
    Access,
    Refresh,
}

pub(super) fn sign(claims: &Claims, signing_key: &StoredKey) -> Result<SecretText, Error> {
    hs256::install();
    EncodingKey::from_secret(signing_key.expose())
        .and_then(|key| jsonwebtoken::encode(&Header::new(Algorithm::HS256), claims, &key))
        .map(SecretText::from)
        .map_err(crypto::internal)
}

/// With no signing key, no token has been issued here.
pub(super) fn verify(
    token: &SecretText,
    signing_key: Option<&StoredKey>,
    now: u64,
) -> Result<Claims, BadToken> {
    check_shape(token.expose())?;
    hs256::install();
    let mut validation = Validation::new(Algorithm::HS256);
    // Checked below, with no leeway.
    validation.validate_exp = false;
    let claims: Claims = DecodingKey::from_secret(signing_key.ok_or(BadToken::Tampered)?.expose())
        .and_then(|key| jsonwebtoken::decode(token.expose(), &key, &validation))
        .map_err(|_| BadToken::Tampered)?
        .claims;
    if now < claims.exp { Ok(claims) } else { Err(BadToken::Expired) }
}

/// The library refuses all of these too, but does not tell them apart.
fn check_shape(token: &str) -> Result<(), BadToken> {
    #[derive(Deserialize)]
    struct AnyHeader {
        alg: String,
    }
    let parts: Vec<&str> = token.splitn(4, '.').collect();
    let ([header, _, signature], ..=MAX_TOKEN_BYTES) = (parts.as_slice(), token.len()) else {
        return Err(BadToken::Malformed);
    };
    let json = BASE64URL_NOPAD.decode(header.as_bytes()).map_err(|_| BadToken::Malformed)?;
    let AnyHeader { alg } = serde_json::from_slice(&json).map_err(|_| BadToken::Malformed)?;
    if alg.eq_ignore_ascii_case("none") || signature.is_empty() {
        Err(BadToken::Unsigned)
    } else if alg != "HS256" {
        Err(BadToken::WrongAlgorithm)
    } else {
        Ok(())
    }
}

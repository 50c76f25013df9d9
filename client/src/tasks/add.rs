//! Adding one account.

use flauth_common::AddOutcome;
use flauth_otp::{Account, Details, Kind, Params, Secret, SecretText, uri};

use super::Failure;
use crate::connection::{ClientError, Connection};

/// A URI, or a bare secret, whose account then has no name yet.
pub fn parse(typed: &SecretText) -> Result<Account, Failure> {
    Ok(match typed.expose() {
        text if text.trim_start().starts_with("otpauth-migration:") => {
            return Err(Failure::other(
                "that is a Google Authenticator transfer. Give it to `flauthctl import -`",
            ));
        }
        text if text.contains("://") => uri::parse(text)?,
        text => Account {
            details: Details::default(),
            params: Params::default(),
            secret: Secret::from_typed(text)?,
        },
    })
}

/// Steam refuses such an account's codes.
pub fn is_decimal_steam(details: &Details, params: &Params) -> bool {
    details.is_named_steam() && matches!(params.kind, Kind::Totp { .. })
}

pub fn add(daemon: &mut Connection, account: Account) -> Result<AddOutcome, ClientError> {
    daemon.add(vec![account], false)?.pop().ok_or(ClientError::BadReply)
}

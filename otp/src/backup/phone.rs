//! What the Flauth phone app makes of the accounts in a backup.

use std::collections::HashMap;

use crate::{Account, Kind, Params, SecretText, uri};

/// What becomes of one account on the phone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnPhone {
    /// It is shown as it is here.
    Right,
    /// Its codes are right, but the app cuts its issuer at a colon and so changes its name.
    Renamed,
    /// The app ignores its algorithm, digits or period.
    WrongCodes,
    /// The app takes only `otpauth://totp` lines, which leaves out HOTP and Steam.
    Dropped,
    /// The app takes it for a duplicate of the account at this index, which has the same secret.
    Shadowed(usize),
}

/// Whether the app, which knows only TOTP with SHA-1, 6 digits and 30 s, can make these codes.
pub fn phone_gives_right_codes(params: Params) -> bool {
    params == Params::default()
}

/// An account's URI with its secret spelled as it came, or the app would take it for a new account.
pub(super) fn line(account: &Account) -> SecretText {
    let uri = uri::format(account);
    // A label has its `?` escaped, and the secret is the first parameter.
    let Some((start, rest)) = uri.expose().split_once("?secret=") else { return uri };
    let rest = rest.find('&').map_or("", |end| &rest[end..]);
    let secret = SecretText::from(account.secret.spelling().expose().replace('=', "%3D"));
    [start, "?secret=", secret.expose(), rest].concat().into()
}

/// The fate of each account, when a backup holds them in this order.
pub fn on_phone(accounts: &[Account]) -> Vec<OnPhone> {
    let mut first_with_secret = HashMap::new();
    let fates = accounts.iter().enumerate().map(|(index, Account { details, params, secret })| {
        if !matches!(params.kind, Kind::Totp { .. }) {
            return OnPhone::Dropped;
        }
        match *first_with_secret.entry(secret).or_insert(index) {
            first if first != index => OnPhone::Shadowed(first),
            _ if !phone_gives_right_codes(*params) => OnPhone::WrongCodes,
            _ if details.issuer.contains(':') => OnPhone::Renamed,
            _ => OnPhone::Right,
        }
    });
    fates.collect()
}

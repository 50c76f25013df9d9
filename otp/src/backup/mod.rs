//! Writing backups, and reading the Flauth app's own.

mod password;
mod phone;

pub use password::is_weak_password;
pub use phone::{OnPhone, on_phone, phone_gives_right_codes};

use crate::{
    Account, SecretText,
    files::{Contents, Entry, FileError, limits},
    formats::{Body, aegis, flauth, read_as, uri_list},
};
pub use crate::{files::WriteError, formats::flauth::DEFAULT_ITERATIONS};

/// The most PBKDF2 rounds that can be read back.
pub const MAX_ITERATIONS: u32 = limits::MAX_ROUNDS;
/// The fewest characters that the phone app wants in a new password. It reads any length.
pub const MIN_PASSWORD_CHARS: usize = 6;

/// Reads a `.flauth` file and no other format. An empty file is a plain one with no accounts.
///
/// Opening an encrypted one gives [`FileError::WrongPassword`] only where the file shows no damage.
/// Unlike [`crate::import::read`], it refuses a file that does not start with an account.
pub fn read_flauth(bytes: &[u8]) -> Result<Body, FileError> {
    match read_as(&[flauth::STRICT_FORMAT, uri_list::FORMAT], bytes, None) {
        Err(FileError::Empty) => Ok(Body::Plain(Contents::default())),
        other => other.map(|file| file.body),
    }
}

/// The plain `.flauth` form: one URI a line. It has no groups, notes, favourites or sites.
pub fn plain(accounts: &[Account]) -> SecretText {
    let uris: Vec<_> = accounts.iter().map(phone::line).collect();
    uris.iter().map(SecretText::expose).collect::<Vec<_>>().join("\n").into()
}

/// An encrypted `.flauth` file, with a fresh salt and IV.
pub fn flauth(
    accounts: &[Account],
    password: &SecretText,
    iterations: u32,
) -> Result<String, WriteError> {
    flauth::seal(plain(accounts).expose(), password.expose(), iterations)
}

/// An encrypted Aegis vault. It has everything but the sites.
pub fn aegis(accounts: &[Account], password: &SecretText) -> Result<String, WriteError> {
    aegis::seal(accounts, password.expose())
}

/// An Aegis vault without encryption.
pub fn plain_aegis(accounts: &[Account]) -> Result<SecretText, WriteError> {
    aegis::plain(accounts).map(SecretText::from)
}

/// Checks that a backup holds exactly these accounts: their names, settings and secrets.
/// `password` is `None` for a plain one.
pub fn verify(
    backup: &[u8],
    password: Option<&SecretText>,
    accounts: &[Account],
) -> Result<(), WriteError> {
    let body = match read_flauth(backup) {
        Err(FileError::UnknownFormat) => {
            read_as(&[aegis::FORMAT], backup, None).map(|file| file.body)
        }
        other => other,
    };
    let contents = match (body.map_err(WriteError::Unreadable)?, password) {
        (Body::Plain(contents), None) => contents,
        (Body::Encrypted(file), Some(password)) => {
            file.open(password).map_err(WriteError::Unreadable)?
        }
        _ => return Err(WriteError::Differs),
    };
    let is_same = |(read, written): (&Entry, &Account)| {
        let Account { details, params, secret } = &read.account;
        (params, secret) == (&written.params, &written.secret)
            && details.issuer == written.details.issuer.trim()
            && details.name == written.details.name.trim()
    };
    let is_whole = contents.skipped.is_empty() && contents.entries.len() == accounts.len();
    (is_whole && contents.entries.iter().zip(accounts).all(is_same))
        .then_some(())
        .ok_or(WriteError::Differs)
}

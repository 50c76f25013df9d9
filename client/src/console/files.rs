//! Reading other apps' files, with progress and with the question for a password.

use std::{
    env::{self, VarError},
    io::{self, IsTerminal},
};

use flauth_otp::{
    Account, SecretText,
    import::{Body, Contents, Encoding, File},
};

use super::{output, progress, prompt::Prompt};
use crate::{
    tasks::{Exit, Failure, import::Source},
    text,
};

pub(crate) const FILE_VARIABLE: &str = "FLAUTH_BACKUP_FILE";
pub(crate) const PASSWORD_VARIABLE: &str = "FLAUTH_BACKUP_PASSWORD";
const PASSWORD_TRIES: u32 = 3;

/// The backup password in the environment, exactly as it is there.
pub(crate) fn given_password() -> Result<Option<SecretText>, Failure> {
    match env::var(PASSWORD_VARIABLE) {
        Ok(password) => Ok((!password.is_empty()).then(|| password.into())),
        Err(VarError::NotPresent) => Ok(None),
        Err(VarError::NotUnicode(_)) => {
            Err(Failure::usage(format!("{PASSWORD_VARIABLE} is not UTF-8")))
        }
    }
}

pub(crate) fn read(source: &Source, encoding: Option<Encoding>) -> Result<File, Failure> {
    reading(source, |bytes| source.read(bytes, encoding))
}

pub(crate) fn only_account(picture: &Source) -> Result<Account, Failure> {
    let (account, warnings) = reading(picture, |bytes| picture.only_account(bytes))?;
    warnings.iter().for_each(|warning| output::say(format_args!("Warning: {picture}: {warning}.")));
    Ok(account)
}

fn reading<T>(
    source: &Source,
    read: impl FnOnce(&[u8]) -> Result<T, Failure>,
) -> Result<T, Failure> {
    if matches!(source, Source::StandardInput) && io::stdin().is_terminal() {
        output::say("Paste the text, then press Enter and Ctrl-D.");
    }
    let bytes = source.bytes()?;
    progress::during("Reading", || read(&bytes))
}

/// What the file holds. If it needs a password and none is given, the user is asked.
pub(crate) fn open(
    source: &Source,
    file: File,
    given: Option<&SecretText>,
) -> Result<Contents, Failure> {
    let encrypted = match file.body {
        Body::Plain(contents) => return Ok(contents),
        Body::Encrypted(encrypted) => encrypted,
    };
    let open = |password: &SecretText| {
        progress::during("Deriving the key from the password", || encrypted.open(password))
    };
    if let Some(password) = given {
        return open(password).map_err(|error| match source.failure(error) {
            Failure::Other(exit @ Exit::WrongPassword, message) => {
                Failure::new(exit, format!("{message}. Check {PASSWORD_VARIABLE}"))
            }
            other => other,
        });
    }
    let described = format!("{source} ({})", file.format);
    let prompt = Prompt::open().ok_or_else(|| {
        Failure::other(format!(
            "{described} needs a password. Use a terminal, or set {PASSWORD_VARIABLE}"
        ))
    })?;
    let mut tries_left = PASSWORD_TRIES;
    loop {
        tries_left -= 1;
        match open(&prompt.secret(&format!("Password for {described}: "))?) {
            Err(error) if error.is_wrong_password() && tries_left > 0 => {
                output::say(text::sentence(&error));
            }
            result => return result.map_err(|error| source.failure(error)),
        }
    }
}

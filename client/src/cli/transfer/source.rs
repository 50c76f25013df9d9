//! A file to read accounts from.

use std::{
    fmt::{self, Display},
    fs,
    io::{self, IsTerminal, Read},
    path::{Path, PathBuf},
};

use flauth_otp::{
    Account, SecretText,
    import::{self, Body, Contents, Encoding, File, FileError, MAX_FILE_BYTES},
};
use zeroize::Zeroizing;

use super::{PASSWORD_VARIABLE, describe_gap, progress};
use crate::{
    cli::{Exit, Failure, output, prompt::Prompt},
    text,
};

const PASSWORD_TRIES: u32 = 3;

/// It displays as its printable name.
pub(crate) enum Source {
    StandardInput,
    File(PathBuf),
}

impl Source {
    pub(crate) fn new(path: &Path) -> Result<Self, Failure> {
        match path.to_str() {
            Some("-") => Ok(Self::StandardInput),
            // Taken for a file's name, it would be repeated in the error.
            Some(uri) if uri.to_ascii_lowercase().contains("otpauth") && uri.contains("://") => {
                Err(Failure::usage(
                    "a secret in an argument shows in the process list and the shell's history. \
                     Run `flauthctl import -` and paste it there",
                ))
            }
            _ => Ok(Self::File(path.to_owned())),
        }
    }

    /// Reads the file and recognises its format.
    pub(crate) fn read(&self, encoding: Option<Encoding>) -> Result<File, Failure> {
        let bytes = self.bytes()?;
        progress::during("Reading", || import::read(&bytes, encoding))
            .map_err(|error| self.failure(error))
    }

    /// What the file holds. If it needs a password and none is given, the user is asked.
    pub(crate) fn open(&self, file: File, given: Option<&SecretText>) -> Result<Contents, Failure> {
        let encrypted = match file.body {
            Body::Plain(contents) => return Ok(contents),
            Body::Encrypted(encrypted) => encrypted,
        };
        let open = |password: &SecretText| {
            progress::during("Deriving the key from the password", || encrypted.open(password))
        };
        if let Some(password) = given {
            return open(password).map_err(|error| match self.failure(error) {
                Failure::Other(exit @ Exit::WrongPassword, message) => {
                    Failure::new(exit, format!("{message}. Check {PASSWORD_VARIABLE}"))
                }
                other => other,
            });
        }
        let described = format!("{self} ({})", file.format);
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
                result => return result.map_err(|error| self.failure(error)),
            }
        }
    }

    /// The one account in a picture's QR code.
    pub(crate) fn only_account(&self) -> Result<Account, Failure> {
        let bytes = self.bytes()?;
        let contents = progress::during("Reading", || import::read_picture(&bytes));
        let Contents { mut entries, skipped, warnings, parts, .. } =
            contents.map_err(|error| self.failure(error))?;
        if entries.len() > 1 {
            return Err(Failure::other(format!(
                "{self} holds {} accounts. To add them all, use `flauthctl import`",
                entries.len()
            )));
        }
        let mut troubles = skipped.iter().map(|entry| format!("{}: {}", entry.place, entry.reason));
        let Some(entry) = entries.pop() else {
            let cause = troubles.next().unwrap_or_else(|| "its account is marked deleted".into());
            return Err(Failure::other(format!("{self}: {cause}")));
        };
        let gaps = import::missing_parts(&parts);
        let warnings =
            warnings.iter().map(ToString::to_string).chain(gaps.iter().map(describe_gap));
        for trouble in troubles.chain(warnings) {
            output::say(format_args!("Warning: {self}: {trouble}."));
        }
        Ok(entry.account)
    }

    /// For a file that is not encrypted.
    pub(crate) fn remind_to_delete(&self) {
        self.remind("Once you have checked your codes, delete it and its copies");
    }

    /// For a file that is not encrypted, and of which something was left out.
    pub(super) fn remind_to_keep(&self) {
        self.remind(
            "Not all of it was imported: keep it safe until the rest is, and only then delete it",
        );
    }

    fn remind(&self, advice: &str) {
        if matches!(self, Self::File(path) if path.is_file()) {
            output::say(format_args!("{self} holds secrets without encryption. {advice}."));
        }
    }

    /// At most one byte more than the limit, as the file may be endless.
    fn bytes(&self) -> Result<Zeroizing<Vec<u8>>, Failure> {
        let mut bytes = Zeroizing::new(Vec::new());
        let limit = MAX_FILE_BYTES as u64 + 1;
        let read = match self {
            Self::File(path) => {
                fs::File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
            }
            Self::StandardInput => {
                if io::stdin().is_terminal() {
                    output::say("Paste the text, then press Enter and Ctrl-D.");
                }
                io::stdin().take(limit).read_to_end(&mut bytes)
            }
        };
        read.map_err(Failure::cannot(format_args!("read {self}")))?;
        Ok(bytes)
    }

    fn failure(&self, error: FileError) -> Failure {
        let exit = if error.is_wrong_password() { Exit::WrongPassword } else { Exit::Failed };
        Failure::new(exit, format!("{self}: {error}"))
    }
}

impl Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StandardInput => f.write_str("standard input"),
            Self::File(path) => f.write_str(&text::path(path)),
        }
    }
}

//! A file to read accounts from.

use std::{
    fmt::{self, Display},
    fs,
    io::{self, Read},
    path::{Path, PathBuf},
};

use flauth_otp::{
    Account,
    import::{self, Contents, Encoding, File, FileError, Limit, MAX_FILE_BYTES},
};
use zeroize::Zeroizing;

use super::{Caution, steam};
use crate::{
    tasks::{Exit, Failure},
    text,
};

const NO_ROOM: &str = "there is too little memory for it; close other programs and try again, or, \
    if it is an archive, unpack it and import the export in it";

/// What an import has left in a file that is not encrypted.
pub(crate) enum Leftover {
    Nothing,
    /// The file may be the only copy of some secret.
    Something,
}

/// It displays as its printable name.
#[derive(Clone)]
pub enum Source {
    StandardInput,
    /// The screen, the clipboard or a link, whose bytes the caller has.
    Elsewhere,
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

    /// Recognises the format of its bytes. It may be slow. `manifests` are Steam's.
    pub fn read(
        &self,
        bytes: &[u8],
        encoding: Option<Encoding>,
        manifests: &[PathBuf],
    ) -> Result<File, FileError> {
        match import::read(bytes, encoding) {
            Err(FileError::NeedsSteamManifest) => steam::read(self.path(), bytes, manifests),
            other => other,
        }
    }

    fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::StandardInput | Self::Elsewhere => None,
        }
    }

    /// The one account in a picture's QR code, and warnings. It may be slow.
    pub(crate) fn only_account(&self, bytes: &[u8]) -> Result<(Account, Vec<String>), Failure> {
        let Contents { mut entries, skipped, warnings, parts, .. } =
            import::read_picture(bytes).map_err(|error| self.failure(error))?;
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
        let gaps = import::missing_parts(&parts).into_iter().map(Caution::MissingParts);
        let warnings =
            warnings.iter().map(ToString::to_string).chain(gaps.map(|gap| gap.to_string()));
        Ok((entry.account, troubles.chain(warnings).collect()))
    }

    /// What to do with it now, if it is a file.
    pub(crate) fn advice(&self, leftover: Leftover) -> Option<String> {
        let advice = match leftover {
            Leftover::Nothing => "Once you have checked your codes, delete it and its copies",
            Leftover::Something => {
                "Not all of it was imported: keep it safe until the rest is, and only then delete it"
            }
        };
        matches!(self, Self::File(path) if path.is_file())
            .then(|| format!("{self} holds secrets without encryption. {advice}."))
    }

    /// At most one byte more than the limit, as the file may be endless.
    pub fn bytes(&self) -> Result<Zeroizing<Vec<u8>>, Failure> {
        let read = match self {
            Self::File(path) if path.is_dir() => return Err(self.folder_failure(path)),
            Self::File(path) => fs::File::open(path)
                .and_then(|file| read_within_limit(&file, file.metadata()?.len())),
            Self::Elsewhere => Ok(Zeroizing::default()),
            Self::StandardInput => read_within_limit(io::stdin(), 0),
        };
        read.map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => Failure::other(format!("cannot read {self}: {NO_ROOM}")),
            _ => Failure::cannot(format_args!("read {self}"))(error),
        })
    }

    /// Its bytes as a KeePass key file, all of which count.
    pub fn key_file(&self) -> Result<Zeroizing<Vec<u8>>, Failure> {
        match self.bytes()? {
            bytes if bytes.len() <= MAX_FILE_BYTES => Ok(bytes),
            _ => Err(self.failure(FileError::Beyond(Limit::FileSize))),
        }
    }

    fn folder_failure(&self, folder: &Path) -> Failure {
        let is_pass_store = folder.ancestors().any(|above| above.join(".gpg-id").is_file());
        match is_pass_store {
            true => Failure::PassStore(self.to_string()),
            false => {
                Failure::other(format!("cannot read {self}: it is a folder; name the files in it"))
            }
        }
    }

    pub(crate) fn failure(&self, error: FileError) -> Failure {
        let exit = if error.is_wrong_password() { Exit::WrongPassword } else { Exit::Failed };
        Failure::new(exit, format!("{self}: {error}"))
    }
}

/// `size` is 0 if it is not known.
fn read_within_limit(mut file: impl Read, size: u64) -> io::Result<Zeroizing<Vec<u8>>> {
    let mut bytes = Zeroizing::new(Vec::new());
    let mut step = MAX_FILE_BYTES + 1;
    while step > 0 && file.by_ref().take(step as u64).read_to_end(&mut bytes)? == step {
        // An archive may go on. Growing copies it, so room is made for all of it if possible.
        let size = usize::try_from(size).unwrap_or(usize::MAX);
        let wanted = if size >= bytes.len() { size } else { 2 * bytes.len() };
        step = wanted.min(import::max_bytes(&bytes)) + 1 - bytes.len();
        bytes.try_reserve_exact(step)?;
    }
    Ok(bytes)
}

impl Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Elsewhere => f.write_str("what was read"),
            Self::StandardInput => f.write_str("standard input"),
            Self::File(path) => f.write_str(&text::path(path)),
        }
    }
}

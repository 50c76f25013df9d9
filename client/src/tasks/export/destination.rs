//! A file to write secrets to.

use std::{
    fmt::{self, Display},
    fs,
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
};

use flauth_system::disk;
use tempfile::NamedTempFile;
use zeroize::Zeroizing;

use crate::{system::files, tasks::Failure, text};

/// It displays as its printable name.
pub struct Destination {
    path: PathBuf,
    may_replace: bool,
}

impl Destination {
    /// Finds out, before any PIN is typed, whether the file can and may be written.
    pub fn claim(path: &Path, may_replace: bool) -> Result<Self, Failure> {
        let destination = Self { path: path.to_owned(), may_replace };
        match fs::symlink_metadata(path) {
            Ok(found) if !found.is_file() => {
                return Err(Failure::other(format!(
                    "{destination} is a folder, a link or a device. Name an ordinary file"
                )));
            }
            Ok(_) if !may_replace => return Err(destination.exists()),
            _ => {}
        }
        destination.draft().map_err(|cause| destination.failure(cause))?;
        Ok(destination)
    }

    /// Writes beside the file, gives what reads back to `check`, and only then takes the name.
    pub fn write(
        &self,
        bytes: &[u8],
        check: impl FnOnce(&[u8]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let write_draft = || {
            let draft = self.draft()?;
            draft.as_file().write_all(bytes)?;
            disk::flush(draft.as_file())?;
            // Closed, as some shares will not rename an open file.
            let draft = draft.into_temp_path();
            let read_back = Zeroizing::new(disk::read_uncached(&draft)?);
            if *read_back != bytes {
                return Err(io::Error::other("it reads back differently"));
            }
            Ok((draft, read_back))
        };
        let (draft, read_back) = write_draft().map_err(|cause| self.failure(cause))?;
        check(&read_back)?;
        let renamed = if self.may_replace {
            draft.persist(&self.path).map_err(|refusal| refusal.error)
        } else {
            files::name_anew(draft, &self.path)
        };
        renamed.map_err(|cause| self.failure(cause))?;
        files::sync_folder(self.folder());
        Ok(())
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        // The crate's own error would name the draft, which the user never asked for.
        files::draft_in(self.folder()).map_err(|error| error.kind().into())
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
    }

    fn exists(&self) -> Failure {
        Failure::FileExists(self.to_string())
    }

    fn failure(&self, cause: io::Error) -> Failure {
        match cause.kind() {
            ErrorKind::AlreadyExists => self.exists(),
            ErrorKind::NotFound => {
                Failure::other(format!("cannot write {self}: its folder does not exist"))
            }
            _ => Failure::cannot(format_args!("write {self}"))(cause),
        }
    }
}

impl Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text::path(&self.path))
    }
}

//! Writing files so that a crash or a full disk leaves the old content or the new, whole.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use flauth_proto::Error;

use crate::platform;

/// New content that is safely on disk beside its destination. Dropping it discards it.
pub(crate) struct Staged {
    temporary: PathBuf,
    destination: PathBuf,
}

impl Staged {
    pub(crate) fn write(destination: &Path, content: &[u8]) -> io::Result<Self> {
        let staged = Self {
            temporary: destination.with_added_extension("new"),
            destination: destination.to_owned(),
        };
        remove_if_present(&staged.temporary)?;
        let mut file = platform::private_file().create_new(true).open(&staged.temporary)?;
        file.write_all(content)?;
        file.sync_all()?;
        Ok(staged)
    }

    /// Puts the content in place, durably. If the disk does not confirm that, the old content
    /// goes back wherever the file system has hard links.
    pub(crate) fn commit(self) -> io::Result<()> {
        let old = self.destination.with_added_extension("old");
        remove_if_present(&old)?;
        let kept_old = fs::hard_link(&self.destination, &old);
        let result = rename(&self.temporary, &self.destination).and_then(|()| {
            platform::sync_parent(&self.destination).inspect_err(|_| {
                let _ = match kept_old {
                    Err(error) if error.kind() == io::ErrorKind::NotFound => {
                        fs::remove_file(&self.destination)
                    }
                    _ => rename(&old, &self.destination),
                };
            })
        });
        let _ = remove_if_present(&old);
        result
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.temporary);
    }
}

pub(crate) fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    Staged::write(path, content)?.commit()
}

pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    platform::despite_readers(|| fs::rename(from, to))
}

/// Removes a file along with what an interrupted [`replace`] of it left behind.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    remove_if_present(&path.with_added_extension("new"))?;
    remove_if_present(&path.with_added_extension("old"))?;
    remove_if_present(path)
}

/// `None` if the file is missing. Of a file over `limit` bytes, only the start is read.
pub(crate) fn read(path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let file = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other?,
    };
    let size = usize::try_from(file.metadata()?.len()).unwrap_or(limit);
    let mut content = Vec::with_capacity(size.min(limit));
    io::Read::read_to_end(&mut io::Read::take(file, limit as u64), &mut content)?;
    Ok(Some(content))
}

/// For `map_err`: "cannot `verb` `path`".
pub(crate) fn failed(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::Storage {
        action: format!("{verb} {}", path.display()),
        cause: cause.to_string(),
    }
}

fn remove_if_present(path: &Path) -> io::Result<()> {
    match platform::despite_readers(|| fs::remove_file(path)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

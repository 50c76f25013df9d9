//! Writing files so that a crash or a full disk leaves the old content or the new, whole.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

use std::{
    fmt::Display,
    fs::{self, File},
    io::{self, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
    time::SystemTime,
};

use flauth_common::Error;
use flauth_system::disk;
use os::despite_readers;
pub(crate) use os::{create_parent, identity, private_file, sync_parent};

const NEW: &str = "new";
/// In a folder that is not ours, a plainer name could be one of the user's files.
const NEW_ELSEWHERE: &str = "flauth-new";
/// Not `old`, which is what people call a copy of their own.
const UNDO: &str = "flauth-undo";
/// Marks a copy of the vault's folder, which shares the original's device keys.
pub(crate) const COPY_MARK: &str = "is-a-copy";

/// New content that is safely on disk beside its destination. Dropping it discards it.
pub(crate) struct Staged {
    temporary: PathBuf,
    destination: PathBuf,
}

impl Staged {
    pub(crate) fn write(destination: &Path, content: &[u8]) -> io::Result<Self> {
        Self::write_as(destination, NEW, content)
    }

    /// Where `path` is a link, this replaces its target. It is only for the vault's own folder,
    /// where nobody else can plant one.
    pub(crate) fn through_link(path: &Path, content: &[u8]) -> io::Result<Self> {
        match path.is_symlink() {
            true => Self::write_as(&path.canonicalize()?, NEW_ELSEWHERE, content),
            false => Self::write(path, content),
        }
    }

    /// How the destination will look.
    pub(crate) fn stamp(&self) -> Option<Stamp> {
        Stamp::of(&self.temporary)
    }

    fn write_as(destination: &Path, extension: &str, content: &[u8]) -> io::Result<Self> {
        let staged = Self {
            temporary: destination.with_added_extension(extension),
            destination: destination.to_owned(),
        };
        remove_if_present(&staged.temporary)?;
        let mut file = private_file().create_new(true).open(&staged.temporary)?;
        file.write_all(content)?;
        disk::flush(&file)?;
        Ok(staged)
    }

    /// Puts the content in place, durably. If the disk does not confirm that, the old content
    /// goes back wherever the file system has hard links.
    pub(crate) fn commit(self) -> io::Result<()> {
        let old = self.destination.with_added_extension(UNDO);
        remove_if_present(&old)?;
        let kept_old = fs::hard_link(&self.destination, &old);
        let result = rename(&self.temporary, &self.destination).and_then(|()| {
            sync_parent(&self.destination).inspect_err(|_| {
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

/// What tells, without reading it, that a file is probably as it was.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Stamp(u64, SystemTime);

impl Stamp {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let found = path.metadata().ok()?;
        Some(Self(found.len(), found.modified().ok()?))
    }
}

pub(crate) fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    Staged::write(path, content)?.commit()
}

/// Writes into a folder of the user's choice, which may be on a share or a stick. `path` gets the
/// content only once `draft` has read back the same.
pub(crate) fn put(draft: &Path, path: &Path, content: &[u8]) -> io::Result<()> {
    let _ = fs::remove_file(draft);
    let write = || {
        let mut file = private_file().create_new(true).open(draft)?;
        file.write_all(content)?;
        disk::flush(&file)?;
        drop(file);
        if disk::read_uncached(draft)? != content {
            return Err(io::Error::other("the file reads back differently"));
        }
        rename(draft, path)
    };
    write().inspect_err(|_| drop(fs::remove_file(draft)))?;
    match sync_parent(path) {
        // Some network folders cannot.
        Err(error) if disk::is_unsupported(&error) => Ok(()),
        synced => synced,
    }
}

pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    despite_readers(|| fs::rename(from, to))
}

/// Removes a file along with what an interrupted [`replace`] of it left behind.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    // The first release called the last of these `old`.
    for leftover in [NEW, UNDO, "old"] {
        remove_if_present(&path.with_added_extension(leftover))?;
    }
    remove_if_present(path)
}

/// Removes the old content that a crash in [`Staged::commit`] left beside a file that is sound.
pub(crate) fn discard_undo(path: &Path) {
    let _ = path.canonicalize().map(|real| fs::remove_file(real.with_added_extension(UNDO)));
}

/// `None` if the file is missing. Of a file over `limit` bytes, only the start is read.
pub(crate) fn read(path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let file = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other?,
    };
    let size = usize::try_from(file.metadata()?.len()).unwrap_or(limit);
    let mut content = Vec::with_capacity(size.min(limit));
    file.take(limit as u64).read_to_end(&mut content)?;
    Ok(Some(content))
}

/// Like [`read`], but a link that leads nowhere is no missing file: its drive may be away.
pub(crate) fn read_through_link(path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let content = read(path, limit)?;
    match content.is_none().then(|| path.read_link()) {
        Some(Ok(target)) => Err(io::Error::other(format!(
            "it is a link to {}, which is not there. Attach its drive, or move the link away if \
             that is gone for good",
            target.display()
        ))),
        _ => Ok(content),
    }
}

pub(crate) fn read_end<const N: usize>(path: &Path) -> io::Result<[u8; N]> {
    let (mut file, mut end) = (File::open(path)?, [0; N]);
    file.seek(SeekFrom::End(-(N as i64)))?;
    file.read_exact(&mut end).map(|()| end)
}

/// For `map_err`: "cannot `verb` `path`".
pub(crate) fn failed(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::Storage {
        action: format!("{verb} {}", path.display()),
        cause: cause.to_string(),
    }
}

/// Like [`failed`], with a next step of its own.
pub(crate) fn failed_with_advice(
    verb: &str,
    path: &Path,
    cause: impl Display,
    advice: &str,
) -> Error {
    failed(verb, path)(io::Error::other(format!("{cause}. {advice}")))
}

/// The way to the codes, if `cause` says that the vault's `folder` takes no writes.
pub(crate) fn way_past_unwritable(folder: &Path, cause: &io::Error) -> Option<String> {
    use io::ErrorKind::{PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
    let is_unwritable =
        matches!(cause.kind(), PermissionDenied | QuotaExceeded | ReadOnlyFilesystem | StorageFull);
    (is_unwritable && File::open(folder.join("vault")).is_ok()).then(|| {
        let quoted = folder.display().to_string().replace('\'', r"'\''");
        let how = match cfg!(unix) {
            true => format!(
                r#"`export FLAUTH_HOME="$(mktemp -d)" && touch "$FLAUTH_HOME/{COPY_MARK}" && cp -RL '{quoted}/.' "$FLAUTH_HOME" && chmod -R u+w,go= "$FLAUTH_HOME"`"#
            ),
            false => format!(
                "copy the folder to another drive, make an empty file named {COPY_MARK} in the \
                 copy, and set FLAUTH_HOME to the copy"
            ),
        };
        format!(
            "The vault can still be read, but its folder must be writable. Until it is, get codes \
             or an export from a copy: {how}. Changes and HOTP counters are saved in that copy \
             alone, and this vault keeps its PIN and recovery key"
        )
    })
}

fn remove_if_present(path: &Path) -> io::Result<()> {
    match despite_readers(|| fs::remove_file(path)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

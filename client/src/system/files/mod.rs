//! Files that only their owner can read.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

use flauth_system::disk;
pub(crate) use os::{create_private, ensure_private, make_new_output_private};
use tempfile::{NamedTempFile, TempPath};

/// Dropping it removes it.
pub(crate) fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".flauth-").make_in(folder, create_private)
}

/// Gives a draft its name, unless that is taken.
pub(crate) fn name_anew(draft: TempPath, path: &Path) -> io::Result<()> {
    let Err(refusal) = draft.persist_noclobber(path) else { return Ok(()) };
    // FAT and shares may have neither an exclusive rename nor hard links, which Linux calls EPERM.
    let is_lacking = disk::is_unsupported(&refusal.error)
        || refusal.error.kind() == io::ErrorKind::PermissionDenied;
    if is_lacking { reserve_and_replace(refusal.path, path) } else { Err(refusal.error) }
}

fn reserve_and_replace(draft: TempPath, path: &Path) -> io::Result<()> {
    drop(create_private(path)?);
    draft.persist(path).map_err(|refusal| {
        let _ = fs::remove_file(path);
        refusal.error
    })
}

/// After a draft has taken its name. Not every system can, and the file itself is on disk.
pub(crate) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| disk::flush(&folder));
}

/// A file that is only ever locked.
pub(crate) fn open_lock(path: &Path) -> io::Result<File> {
    create_private(path).or_else(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => File::options().write(true).open(path),
        _ => Err(error),
    })
}

/// Replaces a small file in one step, through any link that leads to it.
pub fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    let mut draft = draft_in(folder)?;
    draft.write_all(text.as_bytes())?;
    disk::flush(draft.as_file())?;
    draft.persist(&path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_an_exclusive_rename_a_taken_name_is_still_safe() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("export");
        let save = |text: &str| {
            let draft = draft_in(folder.path()).unwrap().into_temp_path();
            fs::write(&draft, text).unwrap();
            reserve_and_replace(draft, &path).map_err(|error| error.kind())
        };
        assert_eq!([save("first"), save("second")], [Ok(()), Err(io::ErrorKind::AlreadyExists)]);
        assert_eq!(fs::read_to_string(&path).unwrap(), "first");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

//! Files that only their owner can read, which they inherit from the vault's folder.

use std::{
    fs::{self, OpenOptions},
    io,
    os::windows::fs::OpenOptionsExt,
    path::Path,
    thread,
    time::Duration,
};

use windows_sys::Win32::{
    Foundation::{ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION},
    Storage::FileSystem::FILE_FLAG_BACKUP_SEMANTICS,
};

/// Options for writing.
pub(crate) fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true);
    options
}

pub(crate) fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// Makes the creation or renaming of `path` durable.
pub(crate) fn sync_parent(path: &Path) -> io::Result<()> {
    // The flag lets a folder be opened.
    let flush =
        |path| private_file().custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)?.sync_all();
    // Shares and virtual drives cannot flush a folder, and write a file's name with the file.
    path.parent().map_or(Ok(()), flush).or_else(|_| flush(path))
}

/// None is needed: a pipe cannot be replaced, nor a folder be moved while a file in it is open.
pub(crate) fn identity(_: &Path) -> Option<(u64, u64)> {
    None
}

/// Renames or removes a file, trying for two seconds. That fails while anyone has the file open,
/// as virus scanners, indexers and folder watches do for a moment after each change.
pub(crate) fn despite_readers(mut change: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    let in_use =
        [ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION].map(|code| Some(code.cast_signed()));
    for doublings in 0..11 {
        match change() {
            Err(error) if in_use.contains(&error.raw_os_error()) => {
                thread::sleep(Duration::from_millis(1 << doublings))
            }
            done => return done,
        }
    }
    change()
}

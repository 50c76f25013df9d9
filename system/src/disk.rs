//! Getting a file onto its disk, which may be a share or a stick.

use std::{fs::File, io, path::Path};

/// Whether [`open_uncached`] reaches the drive. Elsewhere it may get the system's copy in memory.
pub const READS_THE_DRIVE: bool = cfg!(target_os = "linux");

/// For checking what a drive has stored of a file that has been flushed.
pub fn open_uncached(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    // A file system that refuses this has no such cache.
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed);
    Ok(file)
}

/// Like [`std::fs::read`], through [`open_uncached`].
pub fn read_uncached(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut open_uncached(path)?, &mut bytes).map(|_| bytes)
}

/// As far as the file system can promise. On macOS, shares refuse the full flush that std asks for.
pub fn flush(file: &File) -> io::Result<()> {
    match file.sync_all() {
        #[cfg(target_os = "macos")]
        Err(error) if is_unsupported(&error) => Ok(rustix::fs::fsync(file)?),
        flushed => flushed,
    }
}

/// Like [`flush`], for a file whose size is as it was.
pub fn flush_data(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| if is_unsupported(&error) { flush(file) } else { Err(error) })
}

/// Whether the file system lacks the operation, as opposed to having failed at it.
pub fn is_unsupported(error: &io::Error) -> bool {
    // std has no kind for these.
    #[cfg(target_os = "macos")]
    if let Some(rustix::io::Errno::NOTSUP | rustix::io::Errno::NOTTY) =
        rustix::io::Errno::from_io_error(error)
    {
        return true;
    }
    matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported)
}

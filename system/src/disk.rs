//! Getting a file onto its disk, which may be a share or a stick.

use std::{fs::File, io};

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

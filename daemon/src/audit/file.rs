//! A file of lines with a bound on its size.

use std::{
    fs::File,
    io::{self, Write},
    path::{Path, PathBuf},
};

use flauth_common::Error;

use crate::system::files;

/// At this size the file becomes the older of two, and the one before it goes.
const MAX_BYTES: usize = 1024 * 1024;

pub(super) struct LogFile {
    path: PathBuf,
    /// With its size.
    open: Option<(File, usize)>,
}

impl LogFile {
    pub(super) fn new(folder: &Path) -> Self {
        // In a folder of its own, where a write does not wake the watch on `config.toml`.
        Self { path: folder.join("audit").join("newer"), open: None }
    }

    /// One write and no fsync, so that a request for a code does not wait for the disk.
    pub(super) fn append(&mut self, mut line: Vec<u8>) -> io::Result<()> {
        // The break goes first, where it also ends a line that was cut short.
        line.insert(0, b'\n');
        let (mut file, mut size) = self.open.take().map_or_else(|| self.reopen(), Ok)?;
        if size + line.len() > MAX_BYTES {
            drop(file);
            files::rename(&self.path, &self.older())?;
            (file, size) = self.reopen()?;
        }
        file.write_all(&line)?;
        self.open = Some((file, size + line.len()));
        Ok(())
    }

    /// The next line goes to whatever has the file's name by then.
    pub(super) fn close(&mut self) {
        self.open = None;
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn read(&self) -> Result<Vec<u8>, Error> {
        let read = |path: &Path| files::read(path, MAX_BYTES).map_err(files::failed("read", path));
        Ok([read(&self.older())?, read(&self.path)?].map(Option::unwrap_or_default).concat())
    }

    fn reopen(&self) -> io::Result<(File, usize)> {
        files::create_parent(&self.path)?;
        let file = files::private_file().create(true).append(true).open(&self.path)?;
        let size = usize::try_from(file.metadata()?.len()).unwrap_or(MAX_BYTES);
        Ok((file, size))
    }

    fn older(&self) -> PathBuf {
        self.path.with_file_name("older")
    }
}

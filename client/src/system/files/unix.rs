use std::{
    fs::File,
    io,
    os::unix::fs::{MetadataExt, OpenOptionsExt},
    path::Path,
};

use rustix::fs::{FileType, Mode, Stat, fchmod, fstat};

/// It fails if the name is taken.
pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(0o600).open(path)
}

/// Closes to others the file that `>` has just made for standard output. One that has content is
/// somebody's log, and stays as it is.
pub(crate) fn make_new_output_private() {
    let is_new =
        |found: Stat| FileType::from_raw_mode(found.st_mode).is_file() && found.st_size == 0;
    if fstat(io::stdout()).is_ok_and(is_new) {
        // Some file systems have no modes.
        let _ = fchmod(io::stdout(), Mode::RUSR | Mode::WUSR);
    }
}

/// A missing file is no trouble.
pub(crate) fn ensure_private(path: &Path) -> Result<(), String> {
    match path.metadata() {
        Ok(found) if found.uid() != rustix::process::geteuid().as_raw() => Err(format!(
            "another user owns {0}. Under sudo, run this without. If it is yours, run `sudo chown -R $USER '{0}'`",
            path.display()
        )),
        Ok(found) if found.mode() & 0o077 != 0 => {
            Err(format!("others may read {0}. Run `chmod go= '{0}'`", path.display()))
        }
        _ => Ok(()),
    }
}

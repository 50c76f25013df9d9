//! What `doctor` asks of the system. An error is the trouble with its remedy.

use std::{
    os::unix::fs::MetadataExt,
    path::Path,
    process::{Command, Stdio},
};

/// A missing file is no trouble.
pub(crate) fn ensure_private(path: &Path) -> Result<(), String> {
    match path.metadata() {
        Ok(found) if found.uid() != rustix::process::geteuid().as_raw() => {
            Err(format!("another user owns {0}. Run `sudo chown $USER '{0}'`", path.display()))
        }
        Ok(found) if found.mode() & 0o077 != 0 => {
            Err(format!("others may read {0}. Run `chmod go= '{0}'`", path.display()))
        }
        _ => Ok(()),
    }
}

pub(crate) fn clock() -> Result<String, String> {
    let mut command = Command::new("timedatectl");
    let answer = command
        .args(["show", "--property=NTPSynchronized", "--value"])
        .stdin(Stdio::null())
        .output();
    match answer.as_ref().map(|output| output.stdout.trim_ascii()) {
        Ok(b"yes") => Ok("synchronised".into()),
        Ok(b"no") => Err("not synchronised, and a wrong clock gives wrong codes. Run `timedatectl set-ntp true`".into()),
        _ => Ok("the system does not say whether it is synchronised; if codes are refused, check `date -u`".into()),
    }
}

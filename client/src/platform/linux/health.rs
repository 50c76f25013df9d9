//! What `doctor` asks of the system. An error is the trouble with its remedy.

use std::process::{Command, Stdio};

pub(crate) use crate::platform::unix::files::ensure_private;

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

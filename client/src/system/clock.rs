//! Whether the system keeps its clock right. An error is the trouble with its remedy.

#[cfg(target_os = "linux")]
pub(crate) fn check() -> Result<String, String> {
    use std::process::{Command, Stdio};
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

/// `systemsetup` answers only an administrator.
#[cfg(target_os = "macos")]
pub(crate) fn check() -> Result<String, String> {
    Ok("the system does not say whether it is synchronised; if codes are refused, run `sntp time.apple.com`".into())
}

#[cfg(windows)]
pub(crate) fn check() -> Result<String, String> {
    use windows_registry::LOCAL_MACHINE;
    let settings = LOCAL_MACHINE.open(r"SYSTEM\CurrentControlSet\Services\W32Time\Parameters");
    match settings.and_then(|settings| settings.get_string("Type")).as_deref() {
        Ok("NoSync") => Err("not synchronised, and a wrong clock gives wrong codes. Turn on \"Set time automatically\" in Settings".into()),
        Ok(_) => Ok("set automatically".into()),
        Err(_) => Ok("the system does not say how it is set; if codes are refused, check it".into()),
    }
}

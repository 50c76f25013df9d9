//! Whether the system keeps its clock right.

/// Each text is for the user: how the clock is set, how to have it set, or how to check it.
#[cfg_attr(target_os = "macos", expect(dead_code, reason = "macOS does not say"))]
pub(crate) enum Clock {
    Set(&'static str),
    Unset(&'static str),
    Unknown(&'static str),
}

#[cfg(target_os = "linux")]
pub(crate) fn check() -> Clock {
    use std::process::{Command, Stdio};
    let mut command = Command::new("timedatectl");
    command.args(["show", "--property=NTPSynchronized", "--value"]).stdin(Stdio::null());
    match command.output().as_ref().map(|output| output.stdout.trim_ascii()) {
        Ok(b"yes") => Clock::Set("synchronised"),
        Ok(b"no") => Clock::Unset("Run `timedatectl set-ntp true`"),
        _ => Clock::Unknown("check `date -u`"),
    }
}

/// `systemsetup` answers only an administrator.
#[cfg(target_os = "macos")]
pub(crate) fn check() -> Clock {
    Clock::Unknown("run `sntp time.apple.com`")
}

#[cfg(windows)]
pub(crate) fn check() -> Clock {
    use windows_registry::LOCAL_MACHINE;
    let settings = LOCAL_MACHINE.open(r"SYSTEM\CurrentControlSet\Services\W32Time\Parameters");
    match settings.and_then(|settings| settings.get_string("Type")).as_deref() {
        Ok("NoSync") => Clock::Unset("Turn on \"Set time automatically\" in Settings"),
        Ok(_) => Clock::Set("set automatically"),
        Err(_) => Clock::Unknown("check it"),
    }
}

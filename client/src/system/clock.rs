//! Whether the system keeps its clock right.

/// Each text is for the user: how the clock is set, how to have it set, or how to check it.
#[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only Linux says all of these"))]
pub(crate) enum Clock {
    Set(&'static str),
    Unset(&'static str),
    /// No program tells the kernel that it is right. A virtual machine may get it from its host.
    Unkept,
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
        _ => ask_kernel(),
    }
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "no safe wrapper has adjtimex")]
fn ask_kernel() -> Clock {
    // SAFETY: the struct is plain numbers, and with its modes at zero the call only fills it in.
    match unsafe { libc::adjtimex(&mut std::mem::zeroed()) } {
        ..0 => Clock::Unknown("check `date -u`"),
        libc::TIME_ERROR => Clock::Unkept,
        _ => Clock::Set("synchronised"),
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

//! What tells this machine from the others that sync.
#![cfg_attr(target_os = "macos", expect(unsafe_code, reason = "libSystem"))]

/// Stable for one user on one installation of the system.
#[cfg(target_os = "linux")]
pub(crate) fn machine_and_user() -> Vec<u8> {
    let machine = ["/etc/machine-id", "/var/lib/dbus/machine-id", "/proc/sys/kernel/hostname"]
        .into_iter()
        .find_map(|path| std::fs::read(path).ok().filter(|id| !id.trim_ascii().is_empty()));
    let user = rustix::process::geteuid().as_raw().to_le_bytes();
    [machine.unwrap_or_default().trim_ascii(), &user].concat()
}

#[cfg(target_os = "macos")]
pub(crate) fn machine_and_user() -> Vec<u8> {
    let (mut machine, limit) = ([0; 16], libc::timespec { tv_sec: 5, tv_nsec: 0 });
    // SAFETY: it writes one UUID, which is 16 bytes.
    unsafe { libc::gethostuuid(machine.as_mut_ptr(), &limit) };
    [&machine[..], &rustix::process::geteuid().as_raw().to_le_bytes()].concat()
}

#[cfg(windows)]
pub(crate) fn machine_and_user() -> Vec<u8> {
    let key = windows_registry::LOCAL_MACHINE.open(r"SOFTWARE\Microsoft\Cryptography");
    let machine = key.and_then(|key| key.get_string("MachineGuid")).unwrap_or_default();
    let user = flauth_system::win32::User::own().map(|user| user.to_string()).unwrap_or_default();
    (machine + &user).into_bytes()
}

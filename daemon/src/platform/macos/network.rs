//! What sync needs from the system: TLS, and something that tells this machine from others.

pub(crate) use crate::platform::windows_and_macos::tls::Tls;

/// Stable for one user on one machine.
pub(crate) fn machine_and_user() -> Vec<u8> {
    let (mut machine, limit) = ([0; 16], libc::timespec { tv_sec: 5, tv_nsec: 0 });
    // SAFETY: it writes one UUID, which is 16 bytes.
    unsafe { libc::gethostuuid(machine.as_mut_ptr(), &limit) };
    [&machine[..], &rustix::process::geteuid().as_raw().to_le_bytes()].concat()
}

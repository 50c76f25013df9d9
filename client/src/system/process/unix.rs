#![expect(unsafe_code, reason = "inherited descriptors, which have no owner")]

use std::{
    ffi::OsStr,
    fs, io,
    os::fd::RawFd,
    process::{Child, Command},
};

const DAEMON_VARIABLES: [&str; 14] = [
    "HOME",
    "XDG_DATA_HOME",
    "XDG_CONFIG_HOME",
    "XDG_RUNTIME_DIR",
    "DBUS_SESSION_BUS_ADDRESS",
    "DBUS_SYSTEM_BUS_ADDRESS",
    "FLAUTH_LOG",
    "FLAUTH_TPM",
    "LD_LIBRARY_PATH",
    "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    "PATH",
    "LANG",
    "TZ",
];

pub(crate) fn daemon_needs(variable: &OsStr) -> bool {
    DAEMON_VARIABLES.iter().any(|name| *name == variable)
}

/// The child holds neither our working folder nor a descriptor that we inherited: whoever waits
/// for the other end of such a pipe would wait for ever.
pub fn spawn_detached(command: &mut Command) -> io::Result<Child> {
    let open = fs::read_dir("/dev/fd").into_iter().flatten().flatten();
    for descriptor in open.filter_map(|entry| entry.file_name().to_str()?.parse::<RawFd>().ok()) {
        if descriptor > 2 {
            // SAFETY: this sets one flag and touches no memory. On a closed descriptor it fails.
            unsafe { libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC) };
        }
    }
    command.current_dir("/").spawn()
}

//! What sync needs from the system: TLS, and something that tells this machine from others.

use flauth_proto::win32::User;
use windows_registry::LOCAL_MACHINE;

pub(crate) use crate::platform::windows_and_macos::tls::Tls;

/// Stable for one user on one installation of the system.
pub(crate) fn machine_and_user() -> Vec<u8> {
    let key = LOCAL_MACHINE.open(r"SOFTWARE\Microsoft\Cryptography");
    let machine = key.and_then(|key| key.get_string("MachineGuid")).unwrap_or_default();
    let user = User::own().map(|user| user.to_string()).unwrap_or_default();
    (machine + &user).into_bytes()
}

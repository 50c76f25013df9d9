//! The socket or pipe on which the daemon listens.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;
#[cfg(unix)]
mod unix;

#[cfg(target_os = "linux")]
pub(crate) use os::InheritedListener;
pub(crate) use os::{is_same_user, listen, peer_program};

/// A service's listener, which neither launchd nor Windows is asked to open.
#[cfg(not(target_os = "linux"))]
pub(crate) enum InheritedListener {}

#[cfg(not(target_os = "linux"))]
impl InheritedListener {
    pub(crate) fn take() -> std::io::Result<Option<Self>> {
        Ok(None)
    }
}

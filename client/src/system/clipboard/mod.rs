//! The desktop's clipboard. Errors are reasons to show the user.

pub(crate) mod keeper;
#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "windows_and_macos.rs")]
mod os;

pub(crate) use os::check;

//! The seam between the clients and the operating system. Each system's module has these same
//! modules, with the same items.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
pub(crate) use linux::*;

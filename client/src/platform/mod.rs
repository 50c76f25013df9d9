//! The seam between the clients and the operating system. Each system's module has these same
//! modules, with the same items.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "macos")]
mod macos;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;
#[cfg(any(windows, target_os = "macos"))]
mod windows_and_macos;

#[cfg(target_os = "linux")]
use linux as system;
#[cfg(target_os = "macos")]
use macos as system;
pub(crate) use system::{
    browsers, clipboard, desktop, dialog, endpoint, files, health, launcher, process, service,
    terminal, tray,
};
#[cfg(windows)]
use windows as system;

//! The operating system, one module for each feature. Where systems differ, the feature's `mod.rs`
//! names what all of them provide, and `os` is the file for this one.

pub(crate) mod browsers;
#[cfg(target_os = "linux")]
mod bus;
pub(crate) mod clipboard;
pub(crate) mod clock;
pub(crate) mod daemon_starts;
pub(crate) mod desktop;
pub(crate) mod dialog;
pub(crate) mod endpoint;
pub(crate) mod files;
#[cfg(target_os = "linux")]
pub(crate) mod launcher;
pub(crate) mod panel;
pub(crate) mod process;
pub(crate) mod service;
pub(crate) mod signals;
pub(crate) mod terminal;

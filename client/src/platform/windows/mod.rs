#![expect(unsafe_code, reason = "the Win32 API")]

pub(crate) mod browsers;
pub(crate) mod desktop;
pub(crate) mod dialog;
pub(crate) mod endpoint;
pub(crate) mod files;
pub(crate) mod health;
pub(crate) mod process;
pub(crate) mod service;
pub(super) mod shell;
pub(crate) mod terminal;

pub(crate) use super::windows_and_macos::{clipboard, launcher, tray};

#![expect(unsafe_code, reason = "Core Foundation")]

pub(crate) mod browsers;
pub(crate) mod desktop;
pub(crate) mod dialog;
pub(crate) mod health;
pub(crate) mod service;
pub(super) mod shell;

pub(crate) use super::{
    unix::{endpoint, files, process, terminal},
    windows_and_macos::{clipboard, launcher, tray},
};

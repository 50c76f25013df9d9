pub(crate) mod browsers;
mod bus;
pub(crate) mod clipboard;
pub(crate) mod desktop;
pub(crate) mod dialog;
pub(crate) mod health;
pub(crate) mod launcher;
mod notices;
pub(crate) mod service;
pub(crate) mod tray;

pub(crate) use super::unix::{endpoint, files, process, terminal};

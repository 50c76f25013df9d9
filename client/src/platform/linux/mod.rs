pub(crate) mod browsers;
pub(crate) mod clipboard;
pub(crate) mod desktop;
pub(crate) mod dialog;
pub(crate) mod health;
pub(crate) mod service;
pub(crate) mod tray;

pub(crate) use super::unix::{endpoint, files, process, terminal};

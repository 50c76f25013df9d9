//! The browser host and its installer.
pub(crate) mod command;

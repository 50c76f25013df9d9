//! Flauth's clients. Each program is one function here, built on one connection to the daemon.
//!
//! `cli`, `tray`, `browser` and `companion` show and ask. What they do is in `tasks`.

pub mod browser;
mod cli;
pub mod companion;
mod console;
mod pin_dialog;
pub mod tray;

// For the window of this release alone.
#[doc(hidden)]
pub mod connection;
#[doc(hidden)]
pub mod system;
#[doc(hidden)]
pub mod tasks;
#[doc(hidden)]
pub mod text;

pub use cli::flauthctl;

/// The service definitions that `flauthctl service install` fills in: each one's name and text.
pub type ServiceFiles = [(&'static str, &'static str)];

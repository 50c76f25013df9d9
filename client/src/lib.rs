//! Flauth's clients. Each program is one function here, built on one connection to the daemon.

pub mod browser;
mod cli;
mod clipboard;
pub mod companion;
mod connection;
mod keyring;
mod launch;
mod live;
mod pinentry;
mod platform;
mod text;
pub mod tray;

pub use cli::flauthctl;

/// The service definitions that `flauthctl service install` fills in: each one's name and text.
pub type ServiceFiles = [(&'static str, &'static str)];

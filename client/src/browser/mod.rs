//! The browser extension's native host, and the installer of both.

pub(crate) mod command;
mod extension;
mod health;
mod host;
mod registration;

pub(crate) use health::checks;
#[cfg(fuzzing)]
pub use host::fuzz_native_message;
pub use host::main;
pub(crate) use registration::{Browser, Family, Sandbox};

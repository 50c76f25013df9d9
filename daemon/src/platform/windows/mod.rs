#![expect(unsafe_code, reason = "the Win32 API")]

pub(crate) mod clock;
pub(super) mod credentials;
pub(crate) mod endpoint;
pub(crate) mod files;
pub(crate) mod network;
pub(crate) mod process;
pub(super) mod session;

pub(crate) use super::windows_and_macos::{desktop, fingerprint, keyring};

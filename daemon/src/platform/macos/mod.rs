#![expect(unsafe_code, reason = "libSystem, Core Foundation and IOKit")]

pub(crate) mod clock;
pub(super) mod credentials;
pub(crate) mod endpoint;
pub(crate) mod network;
pub(crate) mod process;
pub(super) mod session;

pub(crate) use super::{
    unix::files,
    windows_and_macos::{desktop, fingerprint, keyring},
};

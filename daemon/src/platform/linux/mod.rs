#![expect(unsafe_code, reason = "page locking and the timer's registration")]

pub(crate) mod clock;
pub(crate) mod desktop;
pub(crate) mod endpoint;
pub(crate) mod files;
pub(crate) mod fingerprint;
pub(crate) mod keyring;
pub(crate) mod network;
pub(crate) mod process;

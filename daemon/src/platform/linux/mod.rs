#![expect(unsafe_code, reason = "the timer's registration, and trimming the heap")]

pub(crate) mod clock;
pub(crate) mod desktop;
pub(crate) mod endpoint;
pub(crate) mod fingerprint;
pub(crate) mod keyring;
pub(crate) mod network;
pub(crate) mod process;

pub(crate) use super::unix::files;

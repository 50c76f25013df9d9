//! What Windows and macOS share.

pub(crate) mod desktop;
pub(crate) mod fingerprint;
pub(crate) mod keyring;
pub(crate) mod process;
pub(crate) mod timer;
pub(crate) mod tls;

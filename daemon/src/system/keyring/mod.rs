//! Device keys in the system's keyring.

#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "windows_and_macos/mod.rs")]
mod os;

pub(crate) use os::{current, delete, fetch, locate, open, probe, store};

/// Which device key, in a keyring's terms.
pub(crate) struct KeyName<'a> {
    pub(crate) vault: String,
    pub(crate) key: String,
    /// Whether these are its bytes. Not every keyring can be searched by `key`.
    pub(crate) fits: &'a dyn Fn(&[u8]) -> bool,
}

pub(crate) struct FoundKey {
    pub(crate) key: zeroize::Zeroizing<Vec<u8>>,
    /// The program that had it, on a system that has several.
    pub(crate) keyring: Option<String>,
}

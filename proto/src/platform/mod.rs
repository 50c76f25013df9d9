//! What differs between systems about places. Each system's module has these same items.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "macos")]
mod macos;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
pub(crate) mod windows;

use data_encoding::HEXLOWER;
#[cfg(target_os = "linux")]
use linux as system;
#[cfg(target_os = "macos")]
use macos as system;
use sha2::{Digest, Sha256};
pub(crate) use system::{create_private_folders, endpoint, usual_folders};
#[cfg(windows)]
use windows as system;

/// Stands for a folder in the name of an endpoint.
fn short_digest(folder: &[u8]) -> String {
    HEXLOWER.encode(&Sha256::digest(folder)[..12])
}

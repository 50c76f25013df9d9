//! What differs between systems about places. Each system's module has these same items.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
pub(crate) use linux::{create_private_folders, endpoint, usual_folders};

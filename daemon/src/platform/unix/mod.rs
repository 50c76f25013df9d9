//! What Linux and macOS share.

pub(crate) mod endpoint;
pub(crate) mod files;
pub(crate) mod process;

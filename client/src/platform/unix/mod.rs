//! What Linux and macOS share.

pub(crate) mod browsers;
pub(crate) mod endpoint;
pub(crate) mod files;
pub(crate) mod process;
pub(crate) mod service;
pub(crate) mod signals;
pub(crate) mod terminal;

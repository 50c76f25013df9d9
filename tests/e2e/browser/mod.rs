//! The native host and its installer. The tests in real browsers are in tests/browser/.

mod host;
mod install;

pub(crate) use host::Host;

//! A program that talks to the daemon, as `docs/protocol.md` describes.

mod accounts;
pub(crate) mod client;
mod connection;
mod locking;
mod roles;
pub(crate) mod sync;

//! What was new in the second release.

mod backups;
mod config;
mod flags;
mod items;
mod protocol;
mod sync;
mod tokens;
mod tpm;

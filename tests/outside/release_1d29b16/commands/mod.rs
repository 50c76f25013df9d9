//! A script that runs the programs, as `docs/commands.md` and the pages that it links describe.

mod accounts;
mod companion;
mod environment;
mod exit_codes;
pub(crate) mod flags;
pub(crate) mod server;
pub(crate) mod shape;
mod state;
pub(crate) mod sync;
mod tokens;
mod transfer;

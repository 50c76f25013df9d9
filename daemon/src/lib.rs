//! `flauthd`: holds the vault, applies the lock policy and serves clients.
//!
//! One thread runs everything but key derivation and other slow work. A request goes
//! `server` → `policy::access` → `service` → `vault`; `docs/architecture.md` has the map.

mod audit;
mod clock;
mod config;
mod crypto;
mod files;
mod ledger;
mod platform;
mod policy;
mod served;
mod server;
mod service;
mod sites;
mod start;
mod state;
mod sync;
mod tokens;
mod vault;
mod watch;

pub use start::main;
#[cfg(fuzzing)]
pub use {sync::fuzz_remote, vault::fuzz_vault_header};

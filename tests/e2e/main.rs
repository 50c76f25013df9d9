//! End-to-end tests of the real programs, in one binary so that they link once.
//!
//! A test that needs more than Rust is ignored, with a label that names its suite, such as
//! `#[ignore = "system: needs tmux"]`. `tests/run system` runs it, and there a missing part fails.
#![cfg(test)]
#![cfg(target_os = "linux")]

mod accounts;
mod audit;
mod backups;
mod browser;
mod codes;
mod config;
mod damage;
mod desktop;
mod doctor;
mod extras;
mod faults;
mod fingerprint;
mod formats;
mod grace;
mod keyring;
mod keys;
mod kills;
mod lifecycle;
mod limits;
mod links;
mod lockout;
mod privileged;
mod programs;
mod protocol;
mod replaced;
mod rude_clients;
mod screen_lock;
mod service;
mod support;
mod sync;
mod terminal;
mod token_faults;
mod token_recipes;
mod tokens;
mod tpm;
mod transfer;

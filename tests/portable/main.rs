//! End-to-end tests of the real programs that run on Linux, macOS and Windows alike.
//!
//! `tests/run wine` runs them under Wine. A test that changes the user's own registry, credentials or
//! clipboard is `#[ignore]`d: run those only where the user is a scratch one.
#![cfg(test)]

mod home;
#[path = "../e2e/support/output.rs"]
mod output;
mod vault;
#[cfg(windows)]
mod windows;

//! End-to-end tests of the real programs, in one binary so that they link once.
//!
//! A test that needs a system package or root is `#[ignore]`d. `tests/run` provides those and runs
//! it, and there a missing part is a failure.
#![cfg(test)]
#![allow(dead_code, unused_imports)]

mod browser;
mod desktop;
mod support;
mod sync;
mod transfer;

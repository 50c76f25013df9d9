//! Programs that strangers wrote against Flauth's releases, which must keep working.
//!
//! Each release has a module with what was new in it. A module is frozen: when it fails, mend the
//! product. It may use the modules of earlier releases, and nothing from a later one, because this
//! folder is also compiled in each release's own tree, without the later `mod` lines.
#![cfg(test)]
#![cfg(target_os = "linux")]

mod home;
mod release_1d29b16;
mod release_b8eabf5;

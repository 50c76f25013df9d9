//! System calls that several of Flauth's crates need. Any release may change any item here.
#![allow(missing_docs, reason = "nothing here is offered to other programs")]

pub mod disk;
pub mod threads;
#[cfg(windows)]
pub mod win32;

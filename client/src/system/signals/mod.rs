//! Signals, for a program that has the terminal to put back.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

pub(crate) use os::{before_termination, suspend};

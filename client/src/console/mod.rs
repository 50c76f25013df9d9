//! Showing and asking on a terminal, for the programs that run in one.

pub(crate) mod files;
pub(crate) mod output;
pub(crate) mod progress;
pub(crate) mod prompt;

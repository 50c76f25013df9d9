//! What both the window and the picker need.

pub(crate) mod badge;
pub(crate) mod gate;
pub(crate) mod listing;
pub(crate) mod presence;
pub(crate) mod rows;
#[cfg(test)]
pub(crate) mod samples;
pub(crate) mod shell;
pub(crate) mod trouble;
pub(crate) mod work;

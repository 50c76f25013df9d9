//! What a front end can do. Nothing here prints or prompts: questions, progress and results go to
//! the caller, which shows them in its own way.

pub mod add;
pub mod backup;
pub mod browser_setup;
pub mod copy;
pub mod export;
mod failure;
pub mod health;
pub mod import;
pub mod key_reminder;
pub mod keyring;
pub mod link;
pub mod live;
pub mod recovery_sheet;
pub mod restore;
pub mod service;
pub mod set_aside;
pub mod settings;
pub mod shortcut;
pub mod sync;
pub mod tpm;
pub mod unlock;
pub mod window;

pub use failure::{Exit, Failure};

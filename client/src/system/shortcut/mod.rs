//! The global shortcut that opens the picker.

mod keys;
#[cfg(target_os = "linux")]
mod linux;
pub mod listener;

use std::{ffi::OsString, io};

use flauth_common::Paths;
pub use keys::{BadKeys, DEFAULT_KEYS, Keys};
#[cfg(target_os = "linux")]
pub(crate) use linux::{binders, way};

/// Something that can run a command on a key combination.
pub(crate) trait Binder {
    /// It replaces a binding of ours, and no other.
    fn bind(&self, paths: &Paths, keys: Keys) -> Result<(), BindError>;
    /// Whether there was a binding of ours.
    fn unbind(&self, paths: &Paths) -> Result<bool, BindError>;
    /// The keys, as the user may have changed them since.
    fn bound(&self, paths: &Paths) -> Option<String>;
}

/// How this desktop gets a shortcut.
pub(crate) enum Way {
    Through(&'static dyn Binder),
    /// The user puts a line into the compositor's own file.
    #[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only Linux has those"))]
    ByHand(fn(Keys, &[OsString]) -> String),
}

#[derive(Debug, thiserror::Error)]
pub enum BindError {
    #[error("those keys are taken by {0}, and stay so. Choose others")]
    Taken(String),
    #[error("cannot set the shortcut: {0}")]
    Failed(String),
}

impl From<io::Error> for BindError {
    fn from(cause: io::Error) -> Self {
        Self::Failed(cause.to_string())
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn way() -> Way {
    Way::Through(&listener::Listener)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn binders() -> [&'static dyn Binder; 1] {
    [&listener::Listener]
}

/// The command that a desktop runs, whose environment must lead to the same vault.
pub(crate) fn pick_command(paths: &Paths) -> io::Result<Vec<OsString>> {
    let mut home = OsString::from("FLAUTH_HOME=");
    home.push(&paths.data);
    let setting = paths.from_flauth_home.then(|| ["env".into(), home]);
    let picker = [super::process::sibling(super::process::WINDOW)?.into(), "pick".into()];
    Ok(setting.into_iter().flatten().chain(picker).collect())
}

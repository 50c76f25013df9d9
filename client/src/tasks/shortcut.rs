//! Putting the picker on a global shortcut.

use flauth_common::Paths;

use super::window;
use crate::system::{
    desktop,
    shortcut::{self, BindError, Keys, Way},
};

pub enum Standing {
    Off,
    /// With these keys.
    On(String),
    /// The compositor takes shortcuts from its own file alone, and this is the line for it.
    ByHand(String),
}

/// `keys` are for the line of a compositor that needs one.
pub fn standing(paths: &Paths, keys: Keys) -> Result<Standing, BindError> {
    Ok(match shortcut::way() {
        Way::Through(binder) => binder.bound(paths).map_or(Standing::Off, Standing::On),
        Way::ByHand(line) => Standing::ByHand(line(keys, &shortcut::pick_command(paths)?)),
    })
}

pub fn install(paths: &Paths, keys: Keys) -> Result<Standing, BindError> {
    let lacks = |what: &str| Err(BindError::Failed(what.to_owned()));
    if !window::is_installed() {
        return lacks("the picker is part of the window, which this install lacks. Install that");
    }
    if !desktop::is_present() {
        return lacks("there is no desktop here. Run this in a terminal on it");
    }
    if let Way::Through(binder) = shortcut::way() {
        binder.bind(paths, keys)?;
    }
    standing(paths, keys)
}

/// Whether it was installed.
pub fn uninstall(paths: &Paths) -> Result<bool, BindError> {
    let mut binders = shortcut::binders().into_iter();
    binders.try_fold(false, |any, binder| Ok(binder.unbind(paths)? || any))
}

//! Which of the ways to type this desktop has.

mod remote_desktop;
mod wlroots;
mod x11;

use flauth_client::system::desktop;
use flauth_common::Paths;
pub(crate) use remote_desktop::{allow, disallow};

use super::{Permission, Typist};

/// For before the picker shows. `None` if there is no way to type, or nowhere to.
pub(crate) fn prepare(paths: &Paths) -> Option<Box<dyn Typist>> {
    if !desktop::is_wayland() {
        return Some(Box::new(x11::Keyboard::prepare()?));
    }
    match wlroots::Keyboard::connect() {
        Some(keyboard) => Some(Box::new(keyboard.with_origin()?)),
        None => Some(Box::new(remote_desktop::Keyboard::prepare(paths)?)),
    }
}

pub(crate) fn permission(paths: &Paths) -> Permission {
    if !desktop::is_wayland() || wlroots::Keyboard::connect().is_some() {
        Permission::Needless
    } else {
        remote_desktop::permission(paths)
    }
}

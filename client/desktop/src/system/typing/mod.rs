//! Typing a code into the window that had the focus before the picker.

#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "windows_and_macos/mod.rs")]
mod os;

use std::{
    thread,
    time::{Duration, Instant},
};

pub(crate) use os::{allow, disallow, permission, prepare};

/// For how long the focus may take to come back.
const RETURN_LIMIT: Duration = Duration::from_millis(1500);
/// For a row of boxes, whose script moves the focus after each digit.
const KEY_INTERVAL: Duration = Duration::from_millis(5);

/// It knows the window that had the focus when it was made.
pub(crate) trait Typist: Send {
    /// For when the picker has closed. It stops at once if another window has the focus.
    fn type_code(&mut self, code: &str) -> Result<(), Untyped>;
}

#[derive(Debug)]
pub(crate) enum Untyped {
    FocusMoved,
    /// The cause is for the log, and holds nothing of the code.
    Failed(String),
}

impl<E: std::error::Error> From<E> for Untyped {
    fn from(cause: E) -> Self {
        Self::Failed(cause.to_string())
    }
}

impl Untyped {
    fn because(cause: &str) -> Self {
        Self::Failed(cause.to_owned())
    }
}

/// Whether the picker may type on this desktop.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only Wayland has a portal"))]
pub(crate) enum Permission {
    Needless,
    /// The desktop would ask, once.
    Wanted,
    Given,
    /// The desktop cannot allow it, or would ask each time.
    Impossible,
}

fn await_focus(mut is_back: impl FnMut() -> Result<bool, Untyped>) -> Result<(), Untyped> {
    let started = Instant::now();
    while !is_back()? {
        if started.elapsed() > RETURN_LIMIT {
            return Err(Untyped::FocusMoved);
        }
        thread::sleep(Duration::from_millis(2));
    }
    Ok(())
}

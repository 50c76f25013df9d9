//! Typing by character, whatever the layout.

#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod front;

use std::{io, thread};

use enigo::{Enigo, Keyboard, Settings};
use flauth_common::Paths;

use super::{KEY_INTERVAL, Permission, Typist, Untyped, await_focus};

/// For before the picker shows. `None` if nothing that takes our keys has the focus.
pub(crate) fn prepare(_: &Paths) -> Option<Box<dyn Typist>> {
    Some(Box::new(Origin(front::current().filter(|front| front::takes_keys(*front))?)))
}

pub(crate) fn permission(_: &Paths) -> Permission {
    Permission::Needless
}

pub(crate) fn allow(_: &Paths) -> bool {
    true
}

pub(crate) fn disallow(_: &Paths) -> io::Result<()> {
    Ok(())
}

struct Origin(isize);

impl Typist for Origin {
    fn type_code(&mut self, code: &str) -> Result<(), Untyped> {
        // macOS refuses this until the user has allowed it under Accessibility, and says so.
        let mut keyboard = Enigo::new(&Settings::default())?;
        front::give_back(self.0);
        let is_back = || front::current() == Some(self.0) && !front::is_modifier_held();
        await_focus(|| Ok(is_back()))?;
        for character in code.chars() {
            thread::sleep(KEY_INTERVAL);
            is_back().then_some(()).ok_or(Untyped::FocusMoved)?;
            // Its error may quote the character.
            keyboard
                .text(character.encode_utf8(&mut [0; 4]))
                .map_err(|_| Untyped::because("a key was refused"))?;
        }
        Ok(())
    }
}

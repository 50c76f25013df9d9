//! The theme, the language and the keyboard's state, as every part of a window sees them.

use flauth_common::settings::{self, Theme};
use slint::winit_030::{WinitWindowAccessor, winit::event::WindowEvent};

use crate::{
    ui::{Scheme, Shell},
    words,
};

pub(crate) fn dress(shell: &Shell, settings: &settings::Window) {
    shell.on_translate(|english, _| words::translate(&english).into());
    shell.set_language(words::choose(&settings.language) as i32);
    shell.set_scheme(match settings.theme {
        Theme::System => Scheme::System,
        Theme::Light => Scheme::Light,
        Theme::Dark => Scheme::Dark,
    });
}

/// Whether the event comes from the user's hand.
pub(crate) fn note_input(window: &slint::Window, shell: &Shell, event: &WindowEvent) -> bool {
    match event {
        WindowEvent::KeyboardInput { is_synthetic: false, .. } => {
            shell.set_by_keyboard(true);
            // On X11 the toolkit would wait a whole frame before it draws the key's effect.
            window.with_winit_window(|window| window.request_redraw());
        }
        WindowEvent::MouseInput { .. } | WindowEvent::Touch(_) => shell.set_by_keyboard(false),
        WindowEvent::MouseWheel { .. } | WindowEvent::CursorMoved { .. } => {}
        _ => return false,
    }
    true
}

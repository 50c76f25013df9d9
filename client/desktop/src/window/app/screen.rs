//! Changing screens, their input, and toasts.

use std::{rc::Rc, time::Duration};

use flauth_common::AccountId;
use slint::{ComponentHandle, TimerMode, winit_030::WinitWindowAccessor};

use super::{App, Input, Phase};
use crate::{
    ui::{Screen, Toast},
    window::{board::Display, flow::Place},
};

const INTERLUDE: Duration = Duration::from_millis(1);
const TOAST_TIME: Duration = Duration::from_secs(4);
const UNDO_TIME: Duration = Duration::from_secs(12);

impl App {
    /// Takes the user to a place, as soon as that loses nothing.
    pub(crate) fn interrupt(&self, place: Place) {
        self.waiting.borrow_mut().push(place);
        if self.phase() == Phase::Open && self.may_be_interrupted() {
            self.restart_screen();
        }
    }

    pub(crate) fn may_be_interrupted(&self) -> bool {
        !self.places.borrow().last().is_some_and(Place::shows_something_once)
    }

    pub(super) fn restart_screen(&self) {
        self.epoch.update(|epoch| epoch + 1);
        let _ = self.stirred.0.try_send(());
    }

    pub(crate) fn is_between_screens(&self) -> bool {
        self.interlude.running()
    }

    pub(super) fn clear_screen(&self) {
        self.interlude.stop();
        self.screens.clear();
        self.blocks.clear();
        self.actions.clear();
        self.showings.update(|showings| showings + 1);
    }

    /// Input for the screen before is dropped.
    pub(crate) fn put_up(&self, screen: Screen, display: Display) {
        let is_first = self.showings.get() == 0;
        self.clear_screen();
        // The toolkit gives the old elements' ids to the new, and AccessKit then loses some of
        // them, unless it has seen the window empty in between. That is not drawn.
        let (screens, ui) = (Rc::clone(&self.screens), self.ui.as_weak());
        let fill = move || {
            screens.push(screen);
            ui.upgrade().map(|ui| ui.window().with_winit_window(|window| window.request_redraw()));
        };
        if is_first {
            fill()
        } else {
            self.interlude.start(TimerMode::SingleShot, INTERLUDE, fill)
        }
        self.board.borrow_mut().display = display;
        self.repaint();
        while self.inputs.1.try_recv().is_ok() {}
    }

    pub(crate) fn send(&self, input: Input) {
        let _ = self.inputs.0.try_send(input);
    }

    pub(crate) async fn input(&self) -> Input {
        self.inputs.1.recv().await.unwrap_or(Input::Back)
    }

    pub(crate) fn toast(&self, text: &str) {
        self.removed.set(None);
        self.show_toast(Toast { text: text.into(), action: "".into() }, TOAST_TIME);
    }

    pub(crate) fn toast_with_undo(&self, text: &str, removed: AccountId) {
        self.removed.set(Some(removed));
        self.show_toast(Toast { text: text.into(), action: tr!("Undo").into() }, UNDO_TIME);
    }

    fn show_toast(&self, toast: Toast, time: Duration) {
        self.toasts.set_vec(vec![toast]);
        let toasts = Rc::clone(&self.toasts);
        self.toast_timer.start(TimerMode::SingleShot, time, move || toasts.clear());
    }
}

//! Keeping the codes on the screen current.

use std::{sync::mpsc, time::Duration};

use flauth_client::text;
use flauth_common::{AccountInfo, Preview};
use slint::{ComponentHandle, TimerMode, winit_030::WinitWindowAccessor};

use super::{App, Phase};
use crate::shared::work::{self, off_thread};

const CODE_WAIT: Duration = Duration::from_millis(4);

impl App {
    pub(crate) fn repaint(&self) {
        let second = text::since_unix_epoch().as_secs();
        let (lacking, counts_down) = self.board.borrow().paint();
        self.painted.set(counts_down.then_some(second));
        if !lacking.is_empty() && !self.is_fetching.replace(true) {
            self.fetch(lacking);
        }
    }

    /// The answer is quick as a rule, and a moment's wait for it saves drawing the rows twice.
    fn fetch(&self, accounts: Vec<AccountInfo>) {
        let (asked, answer) = mpsc::channel();
        let ids: Vec<_> = accounts.iter().map(|account| account.id).collect();
        self.presence.run(move |link| {
            _ = asked.send(link.call(|daemon| daemon.preview(ids.clone())).unwrap_or_default())
        });
        if let Ok(previews) = answer.recv_timeout(CODE_WAIT) {
            return self.learn(&accounts, previews);
        }
        let this = self.this.clone();
        work::spawn(async move {
            let previews = off_thread(move || answer.recv().unwrap_or_default()).await;
            this.upgrade().into_iter().for_each(|app| app.learn(&accounts, previews.clone()));
        });
    }

    fn learn(&self, asked: &[AccountInfo], previews: Vec<Preview>) {
        let now = text::since_unix_epoch().as_secs();
        let is_current = |it: &Preview| (it.validity.from..it.validity.until).contains(&now);
        let is_complete = previews.len() == asked.len() && previews.iter().all(is_current);
        if self.phase() == Phase::Open {
            let params = |id| Some(asked.iter().find(|account| account.id == id)?.params);
            let known = previews.into_iter().filter_map(|it| Some((params(it.id)?, it)));
            self.board.borrow_mut().codes.learn(known, now);
        }
        // What is missing is asked for at the next second, and not this very moment.
        self.is_fetching.set(!is_complete);
        self.repaint();
        self.is_fetching.update(|is_fetching| is_fetching && is_complete);
    }

    /// Each frame asks for the next second's. So a window that is not drawn does not wake, and one
    /// that is drawn again never shows a stale code.
    pub(crate) fn before_frame(&self) {
        let now = text::since_unix_epoch();
        if self.painted.get().is_some_and(|second| second != now.as_secs()) {
            self.repaint();
        }
        if self.painted.get().is_some() && !self.tick.running() {
            let ui = self.ui.as_weak();
            let wait = Duration::from_millis(u64::from(1002 - now.subsec_millis()));
            self.tick.start(TimerMode::SingleShot, wait, move || {
                let Some(ui) = ui.upgrade() else { return };
                if ui.window().with_winit_window(|window| window.is_minimized()) != Some(Some(true))
                {
                    ui.window().request_redraw();
                }
            });
        }
    }
}

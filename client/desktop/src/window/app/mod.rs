//! What every screen works with: the daemon's state, the settings and the user's presence.

mod screen;
mod ticking;
mod working;

use std::{
    cell::{Cell, RefCell},
    collections::HashMap,
    rc::{Rc, Weak},
    sync::Arc,
    time::{Duration, Instant},
};

use async_channel::{Receiver, Sender, unbounded};
use flauth_client::{
    ServiceFiles,
    tasks::{
        live::{Follower, Snapshot},
        settings,
    },
};
use flauth_common::{
    AccountId, AccountInfo, Error, Methods, Paths, State, Status, settings::Settings,
};
use slint::{ComponentHandle, SharedString, Timer, VecModel, winit_030::WinitWindowAccessor};

use super::{
    board::Board,
    flow::{Flow, Place},
};
use crate::{
    shared::{presence::Presence, shell},
    ui::{Action, Banner, Block, Command, ListModel, MainWindow, PageModel, Screen, Toast},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Phase {
    Stopped,
    NoVault,
    Locked,
    Open,
}

/// What the user did. Numbers are places among a page's blocks or buttons, or in the list.
#[derive(PartialEq)]
pub(crate) enum Input {
    Back,
    Pressed(usize),
    Acted(usize),
    /// Enter in a field, with what each block held then: more keys may have come since.
    Accepted(Vec<SharedString>),
    Edited(usize),
    Chosen(usize, usize),
    Copy(AccountId),
    Open(AccountId),
    Dragged(usize, usize),
    Commanded(Command),
    /// The daemon has news, or the window got the focus.
    Changed,
}

pub(crate) struct App {
    pub(crate) ui: MainWindow,
    pub(crate) paths: Paths,
    pub(crate) service_files: &'static ServiceFiles,
    settings: RefCell<Settings>,
    pub(crate) snapshot: RefCell<Snapshot>,
    pub(crate) follower: RefCell<Follower>,
    pub(crate) board: RefCell<Board>,
    pub(crate) places: RefCell<Vec<Place>>,
    /// What a second start has asked for, and the user has yet to be taken to.
    pub(crate) waiting: RefCell<Vec<Place>>,
    /// When a code was last copied, or the list came up. A click soon after is half of a double one.
    pub(crate) last_copy: Cell<Option<Instant>>,
    /// What was typed into a form's fields, for after a lock.
    pub(crate) drafts: RefCell<HashMap<&'static str, SharedString>>,
    /// By a page's title, the row that was pressed last, which has the focus on the way back.
    pub(crate) last_pressed: RefCell<HashMap<String, usize>>,
    /// The account that Undo brings back.
    pub(crate) removed: Cell<Option<AccountId>>,
    /// Counts the screens that were put up, so that a page can tell whether it still is.
    pub(crate) showings: Cell<u64>,
    /// Counts the changes of phase and the interruptions. Each ends the screen that is up.
    pub(crate) epoch: Cell<u64>,
    pub(crate) is_working: Cell<bool>,
    pub(crate) has_focus: Cell<bool>,
    pub(crate) blocks: Rc<VecModel<Block>>,
    pub(crate) actions: Rc<VecModel<Action>>,
    pub(crate) banners: Rc<VecModel<Banner>>,
    pub(crate) inputs: (Sender<Input>, Receiver<Input>),
    /// Wakes the director.
    pub(crate) stirred: (Sender<()>, Receiver<()>),
    this: Weak<Self>,
    screens: Rc<VecModel<Screen>>,
    toasts: Rc<VecModel<Toast>>,
    toast_timer: Timer,
    interlude: Timer,
    presence: Presence,
    holds: Cell<u32>,
    is_fetching: Cell<bool>,
    /// The Unix second that the rows show, if they count down.
    painted: Cell<Option<u64>>,
    tick: Timer,
}

/// While it lives, the vault stays open as if the window had the focus.
pub(crate) struct Hold<'a>(&'a App);

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        self.0.holds.update(|holds| holds - 1);
        self.0.tell_presence();
    }
}

impl App {
    pub(crate) fn new(
        ui: MainWindow,
        paths: Paths,
        settings: Settings,
        service_files: &'static ServiceFiles,
        follower: Follower,
    ) -> Rc<Self> {
        let app = Rc::new_cyclic(|this| Self {
            board: Board::new(ui.clone_strong()).into(),
            ui,
            paths,
            service_files,
            settings: RefCell::default(),
            snapshot: Snapshot::Stopped(None).into(),
            follower: follower.into(),
            places: RefCell::default(),
            drafts: RefCell::default(),
            last_pressed: RefCell::default(),
            removed: Cell::default(),
            showings: Cell::default(),
            epoch: Cell::default(),
            is_working: Cell::default(),
            has_focus: Cell::default(),
            blocks: Rc::default(),
            actions: Rc::default(),
            banners: Rc::default(),
            inputs: unbounded(),
            stirred: unbounded(),
            this: this.clone(),
            screens: Rc::default(),
            toasts: Rc::default(),
            toast_timer: Timer::default(),
            interlude: Timer::default(),
            waiting: RefCell::default(),
            last_copy: Cell::default(),
            presence: Presence::start(),
            holds: Cell::default(),
            is_fetching: Cell::default(),
            painted: Cell::default(),
            tick: Timer::default(),
        });
        app.ui.set_screens(app.screens.clone().into());
        app.ui.set_toasts(app.toasts.clone().into());
        app.ui.global::<PageModel>().set_blocks(app.blocks.clone().into());
        app.ui.global::<PageModel>().set_actions(app.actions.clone().into());
        app.ui.global::<ListModel>().set_banners(app.banners.clone().into());
        app.apply(settings);
        app
    }

    pub(crate) fn phase(&self) -> Phase {
        match self.snapshot.borrow().status().map(|status| status.state) {
            None => Phase::Stopped,
            Some(State::Uninitialized) => Phase::NoVault,
            Some(State::Locked | State::LockedOut) => Phase::Locked,
            Some(State::Unlocked) => Phase::Open,
        }
    }

    pub(crate) fn status(&self) -> Option<Status> {
        self.snapshot.borrow().status().cloned()
    }

    pub(crate) fn settings(&self) -> Settings {
        self.settings.borrow().clone()
    }

    pub(crate) fn methods(&self) -> Methods {
        self.status().map(|status| status.methods).unwrap_or_default()
    }

    pub(crate) fn clear_after(&self) -> Duration {
        let settled = self.status().map(|status| status.clear_clipboard_after);
        settled.unwrap_or(self.settings().clear_clipboard_after)
    }

    pub(crate) fn accounts(&self) -> Arc<[AccountInfo]> {
        Arc::clone(self.board.borrow().list.listing.all())
    }

    pub(crate) fn account(&self, id: AccountId) -> Result<AccountInfo, Error> {
        self.board.borrow().list.find(id).cloned().ok_or(Error::NoMatch)
    }

    pub(crate) fn follow(&self, snapshot: Snapshot) {
        let (before, accounts) = (self.phase(), snapshot.open_accounts().cloned());
        let old = self.snapshot.replace(snapshot);
        match accounts {
            Some(new) if old.open_accounts().is_some_and(|old| Arc::ptr_eq(old, &new)) => {}
            Some(accounts) => self.board.borrow_mut().set_accounts(accounts),
            None if before == Phase::Open => self.forget(),
            None => {}
        }
        if self.phase() != before {
            tracing::info!(now = ?self.phase(), "the vault's state has changed");
            // A new daemon, or a new unlock, knows nothing of this window.
            self.presence.leave();
            self.tell_presence();
            self.restart_screen();
        }
        self.repaint();
        self.send(Input::Changed);
    }

    /// At a lock. The screen's own data goes as the director drops it.
    fn forget(&self) {
        let mut places = self.places.borrow_mut();
        let kept = places.iter().take_while(|place| place.survives_lock()).count();
        places.truncate(kept);
        self.waiting.borrow_mut().clear();
        self.board.borrow_mut().clear();
        self.toasts.clear();
        self.banners.clear();
        self.clear_screen();
    }

    pub(crate) fn apply(&self, settings: Settings) {
        shell::dress(&self.ui.global(), &settings.window);
        let is_hidden = settings.window.hide_from_capture;
        self.ui.window().with_winit_window(|window| window.set_content_protected(is_hidden));
        self.board.borrow_mut().hides_codes = settings.window.hide_codes;
        self.settings.replace(settings);
        self.board.borrow().name_filters();
        self.repaint();
    }

    pub(crate) async fn set(&self, key: &'static str, value: impl ToString) -> Flow<()> {
        let (paths, value) = (self.paths.clone(), value.to_string());
        self.apply(self.work(tr!("Saving…"), move || settings::set(&paths, key, &value)).await?);
        Ok(())
    }

    pub(crate) fn tell_presence(&self) {
        if self.phase() == Phase::Open && (self.has_focus.get() || self.holds.get() > 0) {
            self.presence.touch();
        } else {
            self.presence.leave();
        }
    }

    /// For when the user must look elsewhere on the window's behalf, as at a file dialog.
    pub(crate) fn hold(&self) -> Hold<'_> {
        self.holds.update(|holds| holds + 1);
        Hold(self)
    }
}

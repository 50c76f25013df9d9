//! What the tray does with each click and each change in the daemon.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{Receiver, Sender},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use flauth_common::{AccountId, Role, Unlocked};

use super::{menu, unlock};
use crate::{
    connection::{Connection, as_owner},
    system::panel::{Action, Notice, Panel},
    tasks::{
        copy::{self, Clipboard, Fetched, Receipt},
        live::{Follower, Snapshot},
        window::{self, View},
    },
    text,
};

pub(super) enum Message {
    Clicked(Action),
    Changed(Snapshot),
    Notify(Notice),
    /// A click found the vault locked, and wants this account's code once it is open.
    NeedsUnlock(AccountId),
    Failed(String),
    /// The code of this click is near its end, and the next comes after this time.
    Waiting(Click, Duration),
    /// That time is over.
    Fresh(Click),
}

/// A click on an account.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Click {
    id: AccountId,
    number: u64,
}

/// Runs until Quit. Whatever can wait on the user or the display has a thread of its own.
pub(super) fn run(panel: &Panel, sender: Sender<Message>, messages: &Receiver<Message>) {
    let changes = sender.clone();
    let mut tray = Tray {
        follower: Follower::start(move |snapshot| drop(changes.send(Message::Changed(snapshot)))),
        sender,
        snapshot: Snapshot::Stopped(None),
        dialog: None,
        last_click: None,
    };
    let mut trouble = None;
    for message in messages {
        match message {
            Message::Clicked(action) => {
                trouble = None;
                match action {
                    Action::Copy(id) => tray.copy(id),
                    // Where it can, unlocking ends at a code.
                    Action::Unlock if window::is_installed() => tray.open(View::Picker),
                    Action::Unlock => tray.unlock(None),
                    Action::OpenWindow => tray.open(View::Accounts),
                    Action::Lock => tray.work(|| {
                        as_owner(Connection::lock)
                            .err()
                            .map(|error| Message::Failed(error.to_string()))
                    }),
                    Action::Quit => break,
                }
            }
            Message::Changed(snapshot) => {
                match (tray.snapshot.open_accounts(), snapshot.open_accounts()) {
                    (Some(_), None) => panel.withdraw_notice(),
                    (None, Some(_)) => {
                        trouble = None;
                        tray.close_dialog();
                    }
                    _ => {}
                }
                tray.snapshot = snapshot;
            }
            Message::Notify(notice) => panel.notify(notice),
            Message::Waiting(click, wait) => {
                panel.notify(Notice::plain("Not copied yet", &text::waiting_for_code(wait)));
                tray.work(move || {
                    // The grace must not run out meanwhile.
                    let _held = Connection::open(Role::Owner)
                        .and_then(|mut daemon| daemon.hold_open().map(|()| daemon));
                    thread::sleep(wait);
                    Some(Message::Fresh(click))
                });
            }
            // A later click or a lock calls it off.
            Message::Fresh(click) => {
                if tray.last_click == Some(click) && tray.snapshot.open_accounts().is_some() {
                    tray.copy(click.id);
                }
            }
            Message::NeedsUnlock(id) => tray.unlock(Some(id)),
            // The menu shows it too, as a desktop may have no notifications.
            Message::Failed(reason) => {
                panel.notify(Notice::plain("Flauth", &text::sentence(&reason)));
                trouble = Some(reason);
            }
        }
        panel.show(menu::of(&tray.snapshot, trouble.as_deref()));
    }
    tray.close_dialog();
    if let Some(dialog) = tray.dialog {
        let _ = dialog.thread.join();
    }
}

struct Tray {
    sender: Sender<Message>,
    follower: Follower,
    snapshot: Snapshot,
    dialog: Option<Dialog>,
    last_click: Option<Click>,
}

struct Dialog {
    thread: JoinHandle<()>,
    is_moot: Arc<AtomicBool>,
}

impl Tray {
    fn work(&self, work: impl FnOnce() -> Option<Message> + Send + 'static) {
        let sender = self.sender.clone();
        thread::spawn(move || work().map(|outcome| sender.send(outcome).is_ok()));
    }

    fn open(&mut self, view: View) {
        self.follower.resume();
        self.work(move || Some(Message::Failed(window::open(view).err()?.to_string())));
    }

    fn copy(&mut self, id: AccountId) {
        let click = Click { id, number: self.last_click.map_or(0, |last| last.number + 1) };
        self.last_click = Some(click);
        let clear_after = self.snapshot.status().map(|status| status.clear_clipboard_after);
        match clear_after {
            Some(clear_after) => self.work(move || Some(copy(click, clear_after))),
            None => self.unlock(Some(id)),
        }
    }

    fn unlock(&mut self, wanted: Option<AccountId>) {
        if self.dialog.as_ref().is_some_and(|dialog| !dialog.thread.is_finished()) {
            return;
        }
        self.follower.resume();
        let (sender, last_used) = (self.sender.clone(), self.last_click.map(|click| click.id));
        let is_moot = Arc::new(AtomicBool::new(false));
        let moot = Arc::clone(&is_moot);
        let thread = thread::spawn(move || {
            let send = |message| drop(sender.send(message));
            let mention = |detail: String| send(Message::Notify(Notice::plain("Flauth", &detail)));
            match (unlock::unlock(|| moot.load(Ordering::Relaxed), mention), wanted) {
                (Ok(None), _) => {}
                (Ok(Some(Unlocked { failed_tries: 0 })), Some(id)) => {
                    send(Message::Clicked(Action::Copy(id)))
                }
                (Ok(Some(unlocked)), _) => send(Message::Notify(offer(unlocked, last_used))),
                (Err(failure), _) => send(Message::Failed(failure.to_string())),
            }
        });
        self.dialog = Some(Dialog { thread, is_moot });
    }

    fn close_dialog(&self) {
        if let Some(dialog) = &self.dialog {
            dialog.is_moot.store(true, Ordering::Relaxed);
        }
    }
}

fn copy(click: Click, clear_after: Duration) -> Message {
    let id = click.id;
    let clipboard = match Clipboard::find() {
        Ok(clipboard) => clipboard,
        Err(error) => return Message::Failed(error.to_string()),
    };
    let code = match copy::fetch(id, text::CARRYING_TIME) {
        Ok(Fetched::Ready(code)) => code,
        Ok(Fetched::EndsIn(wait)) => return Message::Waiting(click, wait),
        Err(error) if error.is_locked() => return Message::NeedsUnlock(id),
        Err(error) => return Message::Failed(error.to_string()),
    };
    match clipboard.copy(&code, clear_after) {
        Ok(Receipt { headline, detail }) => Message::Notify(Notice::plain(&headline, &detail)),
        Err(error) => Message::Failed(error.to_string()),
    }
}

/// No panel lets a program open its own menu, so the likeliest accounts come as buttons. GNOME
/// hides those until the pointer is over them, so the text leads to the menu.
fn offer(unlocked: Unlocked, last_used: Option<AccountId>) -> Notice {
    let accounts = as_owner(|daemon| daemon.list("")).unwrap_or_default();
    let failed_tries = text::failed_tries(unlocked).map(|sentence| sentence + " ");
    let detail = failed_tries.unwrap_or_default() + "Click the padlock and pick an account.";
    Notice {
        buttons: menu::shortlist(&accounts, last_used),
        ..Notice::plain("Flauth is unlocked", &detail)
    }
}

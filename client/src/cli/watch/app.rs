//! The live list's state, and what each key and each change does to it.

use std::{
    mem,
    sync::{
        Arc,
        mpsc::{Receiver, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use flauth_common::{AccountId, Error, Role, Target, Unlocked, WhichCode};

use super::{gate::Gate, list::List};
use crate::tasks::link::Link;
use crate::{
    connection::{ClientError, Connection, as_owner},
    tasks::{
        copy::{Clipboard, Receipt},
        live::{Follower, Snapshot},
        unlock::{self, Finger},
    },
    text,
};

const FRAME: Duration = Duration::from_millis(100);
const NEWS_LIFETIME: Duration = Duration::from_secs(5);

pub(super) enum Message {
    Terminal(Event),
    TerminalClosed,
    Changed(Snapshot),
    Checked(Result<Unlocked, ClientError>),
    Copied(Result<Receipt, String>),
}

pub(super) enum Flow {
    Continue,
    Suspend,
    Quit,
}

/// The line at the foot of the screen. Trouble stays until the next key; good news fades.
pub(super) struct News {
    pub(super) text: String,
    pub(super) fades: Option<Instant>,
}

pub(super) struct App {
    pub(super) snapshot: Snapshot,
    pub(super) list: Option<List>,
    pub(super) gate: Gate,
    pub(super) query: String,
    pub(super) news: Option<News>,
    /// The vault opened in mid-PIN, and the rest of it must not appear in the filter.
    pub(super) is_mid_pin: bool,
    link: Link,
    follower: Follower,
    sender: Sender<Message>,
}

impl App {
    /// Returns once the vault's state is known, so that a PIN typed ahead cannot land in the filter.
    pub(super) fn new(
        query: String,
        sender: Sender<Message>,
        messages: &Receiver<Message>,
    ) -> Self {
        let changes = sender.clone();
        let mut app = Self {
            snapshot: Snapshot::Stopped(None),
            list: None,
            gate: Gate::default(),
            query,
            news: None,
            is_mid_pin: false,
            link: Link::default(),
            follower: Follower::start(move |snapshot| {
                drop(changes.send(Message::Changed(snapshot)))
            }),
            sender,
        };
        if let Ok(first) = messages.recv() {
            app.handle(first);
        }
        app.touch();
        // Unasked only at the start: after a lock, the lock screen may need the reader.
        app.gate.finger = app.snapshot.status().and_then(Finger::offer);
        app
    }

    /// Catches up with the clock, before each frame.
    pub(super) fn tick(&mut self, list_height: usize) {
        self.news.take_if(|news| news.fades.is_some_and(|at| at <= Instant::now()));
        if let Some(verdict) = self.gate.finger.as_mut().and_then(Finger::verdict) {
            self.gate.finger = None;
            self.checked(verdict);
        }
        if let Some(list) = &mut self.list {
            list.fit(list_height);
            // A failure means that the vault has locked or the daemon gone, which an event says.
            list.refresh_codes(|ids| {
                self.link.call(|daemon| daemon.preview(ids.clone())).unwrap_or_default()
            });
        }
    }

    /// `None` while nothing on the screen moves.
    pub(super) fn next_tick(&self) -> Option<Duration> {
        let counts_down = self.list.iter().flat_map(List::rows).any(|row| row.preview.is_some());
        let is_fading = self.news.as_ref().is_some_and(|news| news.fades.is_some());
        let is_waiting = self.gate.finger.is_some() || self.gate.lockout_left().is_some();
        (counts_down || is_fading || is_waiting).then_some(FRAME)
    }

    /// The user is here.
    pub(super) fn touch(&mut self) {
        if self.snapshot.status().is_some() {
            self.link.touch();
        }
    }

    pub(super) fn handle(&mut self, message: Message) -> Flow {
        match message {
            Message::Terminal(Event::Key(key)) if !key.is_release() => return self.press(key),
            Message::Terminal(Event::Paste(pasted)) => {
                self.touch();
                self.edit(|field| {
                    field.extend(pasted.chars().filter(|character| !character.is_control()))
                });
            }
            Message::Terminal(Event::FocusGained) => self.touch(),
            Message::Terminal(Event::FocusLost) => self.turn_away(),
            Message::Terminal(_) => {}
            Message::TerminalClosed => return Flow::Quit,
            Message::Changed(snapshot) => self.follow(snapshot),
            Message::Checked(verdict) => {
                self.gate.is_checking = false;
                if verdict.is_err() {
                    self.gate.is_typing_ahead = false;
                    self.gate.typed.clear();
                }
                self.checked(verdict);
            }
            // It names the account, so it is dropped if the vault has locked meanwhile.
            Message::Copied(Ok(Receipt { headline, detail })) => {
                let news = News {
                    text: format!("{headline}. {detail}"),
                    fades: Some(Instant::now() + NEWS_LIFETIME),
                };
                self.news = self.list.is_some().then_some(news);
            }
            Message::Copied(Err(reason)) => self.complain(&reason),
        }
        Flow::Continue
    }

    fn turn_away(&mut self) {
        self.gate.finger = None;
        self.link.close();
    }

    fn follow(&mut self, snapshot: Snapshot) {
        self.gate.follow(snapshot.status());
        match (snapshot.open_accounts(), self.list.take()) {
            (Some(accounts), Some(list)) if Arc::ptr_eq(accounts, &list.accounts) => {
                self.list = Some(list)
            }
            (Some(accounts), before) => {
                self.list = Some(List::new(Arc::clone(accounts), &self.query, before.as_ref()));
                if before.is_none() {
                    self.leave_gate();
                }
            }
            (None, Some(_)) => (self.news, self.is_mid_pin) = (None, false),
            (None, None) => {}
        }
        if snapshot.status().is_none() {
            self.link.close();
        }
        self.snapshot = snapshot;
    }

    fn leave_gate(&mut self) {
        let typed = mem::take(&mut self.gate.typed);
        if mem::take(&mut self.gate.is_typing_ahead) {
            self.edit(|query| query.push_str(&typed));
        } else {
            self.is_mid_pin = !typed.is_empty();
        }
        if let Some(unlocked) = self.gate.finger.take().and_then(Finger::last_word) {
            self.checked(Ok(unlocked));
        }
    }

    fn checked(&mut self, verdict: Result<Unlocked, ClientError>) {
        match verdict {
            Ok(unlocked) => {
                self.news = text::failed_tries(unlocked).map(|text| News { text, fades: None })
            }
            // The prompt shows the tries left, or the lockout.
            Err(ClientError::Daemon(Error::WrongPin { methods, .. })) => {
                self.complain(&format!("wrong {}", methods.noun()))
            }
            Err(ClientError::Daemon(Error::LockedOut { .. })) => {}
            Err(error) => self.complain(&error),
        }
    }

    fn complain(&mut self, reason: &impl ToString) {
        self.news = Some(News { text: text::sentence(reason), fades: None });
    }

    fn press(&mut self, key: KeyEvent) -> Flow {
        // Both together are AltGr, which types a character.
        let chord = key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT);
        let (is_control, is_alt) = (chord == KeyModifiers::CONTROL, chord == KeyModifiers::ALT);
        self.touch();
        if self.is_mid_pin && !is_control {
            self.is_mid_pin = !matches!(key.code, KeyCode::Enter | KeyCode::Esc);
            return Flow::Continue;
        }
        self.news = None;
        let page = self.list.as_ref().map_or(0, List::page);
        match (key.code, is_control) {
            (KeyCode::Char('c' | 'd'), true) => return Flow::Quit,
            (KeyCode::Esc, _) if self.field().is_empty() => return Flow::Quit,
            (KeyCode::Char('z'), true) => {
                self.turn_away();
                return Flow::Suspend;
            }
            (KeyCode::Esc, _) | (KeyCode::Char('u'), true) => self.edit(String::clear),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => {
                self.edit(|field| _ = field.pop())
            }
            (KeyCode::Char('w'), true) => {
                self.edit(|field| {
                    field.truncate(field.trim_end().rfind(' ').map_or(0, |at| at + 1))
                });
            }
            (KeyCode::Char(character), false) if !is_alt => {
                self.edit(|field| field.push(character))
            }
            (KeyCode::Enter, _) if self.list.is_none() => self.unlock(),
            (KeyCode::Enter, _) => self.copy(WhichCode::Current),
            (KeyCode::Tab, _) => self.copy(WhichCode::Next),
            (KeyCode::Char('l'), true) if self.list.is_some() => {
                if let Err(error) = self.link.call(Connection::lock) {
                    self.complain(&error);
                }
            }
            (KeyCode::Char('r'), true) => {
                self.list.iter_mut().for_each(|list| list.is_revealed ^= true)
            }
            (KeyCode::Up, _) | (KeyCode::Char('p'), true) => self.step(-1),
            (KeyCode::Down, _) | (KeyCode::Char('n'), true) => self.step(1),
            (KeyCode::PageUp, _) => self.step(-page),
            (KeyCode::PageDown, _) => self.step(page),
            (KeyCode::Home, _) => self.step(isize::MIN),
            (KeyCode::End, _) => self.step(isize::MAX),
            _ => {}
        }
        Flow::Continue
    }

    fn step(&mut self, rows: isize) {
        self.list.iter_mut().for_each(|list| list.step(rows));
    }

    /// Where typing goes.
    fn field(&mut self) -> &mut String {
        if self.list.is_none() { &mut self.gate.typed } else { &mut self.query }
    }

    fn edit(&mut self, change: impl FnOnce(&mut String)) {
        change(self.field());
        if let Some(list) = &mut self.list {
            list.filter(&self.query);
        }
    }

    fn unlock(&mut self) {
        let Some(status) = self.snapshot.status() else {
            self.gate.typed.clear();
            match Connection::open(Role::Owner) {
                Ok(_) => self.follower.resume(),
                Err(error) => self.complain(&error),
            }
            return;
        };
        if let Some(credential) = self.gate.submit(status) {
            self.work(move || {
                Message::Checked(as_owner(|daemon| unlock::submit(daemon, credential)))
            });
        }
    }

    fn copy(&self, which: WhichCode) {
        let account = self.list.as_ref().and_then(List::selected);
        let Some((account, status)) = account.zip(self.snapshot.status()) else { return };
        let (id, clear_after) = (account.id, status.clear_clipboard_after);
        self.work(move || Message::Copied(copy(id, which, clear_after)));
    }

    /// Slow work runs aside, so that a lock still blanks the screen at once.
    fn work(&self, work: impl FnOnce() -> Message + Send + 'static) {
        let sender = self.sender.clone();
        thread::spawn(move || drop(sender.send(work())));
    }
}

fn copy(id: AccountId, which: WhichCode, clear_after: Duration) -> Result<Receipt, String> {
    let clipboard = Clipboard::find().map_err(|error| error.to_string())?;
    let code = match as_owner(|daemon| daemon.get(Target::Id(id), which)) {
        Err(ClientError::Daemon(Error::NotTimeBased)) => {
            Err("a HOTP account has no next code. Enter copies a new one".to_owned())
        }
        other => other.map_err(|error| error.to_string()),
    }?;
    clipboard.copy(&code, clear_after).map_err(|error| error.to_string())
}

//! What the picker does with each key, and each answer from the daemon. These rules are given the
//! time and touch nothing: they give back effects, which `driver` carries out.

#[cfg(test)]
mod tests;
mod unlocking;

use std::{
    cmp::Reverse,
    mem,
    time::{Duration, Instant},
};

use flauth_client::{
    connection::ClientError,
    tasks::{copy::Fetched, live::Snapshot, unlock},
    text,
};
use flauth_common::{AccountId, Code, Credential, Methods, Status, Unlocked};
use flauth_otp::SecretText;

use super::recents::Ranks;
use crate::shared::{gate, listing::Listing, trouble::Trouble};

/// What a typed code needs for the user's Enter and its way to the site.
const SUBMITTING_TIME: Duration = Duration::from_secs(3);
/// A window manager takes the keys for a moment at each of its own shortcuts.
const FOCUS_BLINK: Duration = Duration::from_millis(150);
/// A picker that the desktop does not give the focus must not stay on top for ever.
const FOCUS_LIMIT: Duration = Duration::from_secs(10);
/// Nobody has read a list that has been up for less than this.
const READING_TIME: Duration = Duration::from_millis(400);

pub(super) enum Input {
    Submitted(SecretText),
    Searched(String),
    Stepped(i32),
    Entered {
        with_shift: bool,
    },
    Clicked(i32),
    Viewed(f32),
    EnterIsDown(bool),
    Used,
    Drawn,
    Focused(bool),
    StayedUnfocused,
    Dismissed,
    WindowWanted,
    Changed(Snapshot, Ranks),
    /// Whether the keyring's own dialog is up, which takes the focus.
    KeyringAsks(bool),
    Verdict(Result<Unlocked, ClientError>),
    FingerVerdict(Option<Result<Unlocked, ClientError>>),
    Fetched(Result<Fetched, ClientError>),
    Copied(Result<(), Trouble>),
    Tick,
}

#[derive(Debug, PartialEq)]
pub(super) enum Effect {
    StartSearch,
    RevealSelection,
    HoldVaultOpen,
    /// `StayedUnfocused` comes after this time. `None` calls it off.
    LeaveAfter(Option<Duration>),
    StartFinger(Status),
    StopFinger,
    ReadyKeyring(Methods),
    Unlock(Credential, Methods),
    /// The code must stay valid for this long.
    Fetch(AccountId, Duration),
    Copy(Box<Code>),
    /// This one and the two below close the picker.
    Type(Box<Code>),
    OpenWindow,
    Close {
        has_copied: bool,
    },
}

#[derive(Default)]
pub(super) enum Stage {
    #[default]
    Asking,
    /// The PIN is with the daemon, and keys go to the search. It keeps an Enter that came meanwhile.
    Checking(Option<Choice>),
    Searching,
    Fetching,
    /// The chosen account's code ends then.
    Waiting(Instant),
    /// Enter is still down, and would repeat in the other window.
    Holding(Box<Code>),
    Closing,
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    wants_copy: bool,
}

#[derive(Default)]
pub(super) struct Picker {
    pub(super) stage: Stage,
    pub(super) snapshot: Snapshot,
    pub(super) listing: Listing,
    pub(super) trouble: Option<Trouble>,
    /// What to say of others' wrong tries.
    pub(super) warning: Option<String>,
    pub(super) can_type: bool,
    pub(super) awaits_finger: bool,
    lockout_ends: Option<Instant>,
    query: String,
    chosen: Option<AccountId>,
    has_prepared: bool,
    unlocked_at: Option<Instant>,
    wants_copy: bool,
    /// `None` until the picker first has it.
    has_focus: Option<bool>,
    is_leaving: bool,
    keyring_asks: bool,
    enter_is_down: bool,
    effects: Vec<Effect>,
}

impl Picker {
    pub(super) fn new(can_type: bool) -> Self {
        Self { can_type, ..Self::default() }
    }

    pub(super) fn take(&mut self, input: Input, now: Instant, unix_seconds: u64) -> Vec<Effect> {
        self.react(input, now);
        if !self.enter_is_down {
            self.deliver(unix_seconds);
        }
        mem::take(&mut self.effects)
    }

    fn react(&mut self, input: Input, now: Instant) {
        self.is_leaving &= !matches!(input, Input::StayedUnfocused);
        match (input, &self.stage) {
            (Input::Copied(Ok(())), _) => self.close(Effect::Close { has_copied: true }),
            (Input::Copied(Err(trouble)), _) => self.fail(trouble),
            (_, Stage::Closing) => {}
            (Input::Used, _) => self.touch(),
            (Input::Dismissed, _) => self.close(Effect::Close { has_copied: false }),
            (Input::WindowWanted, _) => self.close(Effect::OpenWindow),
            (Input::Focused(has_focus), _) => self.follow_focus(has_focus),
            (Input::StayedUnfocused, _) => self.leave(),
            (Input::KeyringAsks(false), _) if self.keyring_asks && self.has_focus != Some(true) => {
                self.keyring_asks = false;
                self.leave_after(Some(FOCUS_LIMIT));
            }
            (Input::KeyringAsks(asks), _) => self.keyring_asks = asks,
            (Input::Drawn, _) if self.has_focus.is_none() && !self.is_leaving => {
                self.leave_after(Some(FOCUS_LIMIT));
            }
            (Input::EnterIsDown(is_down), _) => self.enter_is_down = is_down,
            (Input::Changed(snapshot, ranks), _) => self.follow(snapshot, &ranks, now),
            (Input::Submitted(typed), Stage::Asking) => self.submit(typed),
            (Input::Verdict(verdict), _) => self.judge(verdict),
            (Input::FingerVerdict(verdict), stage) => {
                self.awaits_finger = false;
                match (verdict, stage) {
                    (Some(Ok(unlocked)), _) => self.warning = gate::failed_tries(unlocked),
                    (Some(Err(error)), Stage::Asking) => self.trouble = Some(error.into()),
                    _ => {}
                }
            }
            (Input::Searched(query), Stage::Checking(None) | Stage::Searching) => {
                (self.query, self.trouble) = (query, None);
                self.listing.narrow(&self.query, |_| true);
                self.effects.push(Effect::RevealSelection);
            }
            (Input::Stepped(by), Stage::Searching) => {
                self.listing.step(by);
                self.effects.push(Effect::RevealSelection);
            }
            (Input::Clicked(position), Stage::Searching) => {
                self.listing.select(position as usize);
                self.choose(Choice { wants_copy: false });
            }
            (Input::Entered { with_shift }, Stage::Searching) => {
                let is_unread = self.unlocked_at.is_some_and(|at| now < at + READING_TIME);
                if !is_unread || self.is_safe_unseen() {
                    self.choose(Choice { wants_copy: with_shift });
                }
            }
            (Input::Entered { with_shift }, Stage::Checking(None)) if !self.query.is_empty() => {
                self.stage = Stage::Checking(Some(Choice { wants_copy: with_shift }));
            }
            (Input::Entered { .. }, Stage::Asking) if self.offers_window() => {
                self.close(Effect::OpenWindow)
            }
            (Input::Entered { .. }, Stage::Asking) if self.methods().no_pin => {
                self.check(Credential::Device)
            }
            (Input::Fetched(fetched), Stage::Fetching) => match fetched {
                Ok(Fetched::Ready(code)) => self.stage = Stage::Holding(code),
                Ok(Fetched::EndsIn(left)) => self.stage = Stage::Waiting(now + left),
                Err(error) => self.fail(error.into()),
            },
            (Input::Tick, Stage::Waiting(end)) if *end <= now => self.fetch(),
            _ => {}
        }
    }

    pub(super) fn methods(&self) -> Methods {
        self.snapshot.status().map(|status| status.methods).unwrap_or_default()
    }

    /// The time until a fresh code comes, or a lockout ends.
    pub(super) fn countdown(&self, now: Instant) -> Option<Duration> {
        let end = if let Stage::Waiting(end) = self.stage { end } else { self.lockout_ends? };
        Some(end.saturating_duration_since(now))
    }

    pub(super) fn offers_window(&self) -> bool {
        self.snapshot.open_accounts().is_some_and(|accounts| accounts.is_empty())
            || !self.methods().no_pin && !unlock::takes_typing(self.methods())
            || self.trouble.as_ref().is_some_and(|trouble| trouble.remedy.is_some())
    }

    fn follow(&mut self, snapshot: Snapshot, ranks: &Ranks, now: Instant) {
        let was_open = self.snapshot.open_accounts().is_some();
        let was_locked = !was_open && self.snapshot.status().is_some();
        self.lockout_ends = snapshot.status().and_then(|status| now.checked_add(status.retry_in?));
        self.snapshot = snapshot;
        let Some(accounts) = self.snapshot.open_accounts().cloned() else {
            self.listing = Listing::default();
            if was_open && !matches!(self.stage, Stage::Holding(_)) {
                self.stage = Stage::Asking;
            }
            return self.prepare();
        };
        self.has_prepared = true;
        self.stop_finger();
        let selected = self.listing.at(self.listing.selected()).map(|account| account.id);
        self.listing = Listing::new(accounts, |account| {
            (Reverse(ranks.get(&account.id).copied()), !account.details.favourite)
        });
        if matches!(self.stage, Stage::Asking) {
            (self.query, self.trouble) = Default::default();
            self.effects.push(Effect::StartSearch);
        }
        self.listing.narrow(&self.query, |_| true);
        self.listing.select(selected.and_then(|id| self.listing.position_of(id)).unwrap_or(0));
        if let Stage::Asking | Stage::Checking(_) = self.stage {
            self.unlocked_at = was_locked.then_some(now);
            self.touch();
            if let Stage::Checking(Some(choice)) = mem::replace(&mut self.stage, Stage::Searching)
                && self.is_safe_unseen()
            {
                self.choose(choice);
            }
        }
    }

    fn touch(&mut self) {
        if self.has_focus == Some(true) && self.snapshot.open_accounts().is_some() {
            self.effects.push(Effect::HoldVaultOpen);
        }
    }

    /// Whether an Enter from before the list showed is a choice. With no letters before it, it is
    /// the PIN's. And it must not use up a HOTP code that is only a guess.
    fn is_safe_unseen(&self) -> bool {
        let is_timed = self.listing.at(0).is_some_and(|first| first.params.kind.period().is_some());
        !self.query.is_empty() && (is_timed || self.listing.count() == 1)
    }

    fn choose(&mut self, Choice { wants_copy }: Choice) {
        match self.listing.at(self.listing.selected()) {
            Some(account) => self.chosen = Some(account.id),
            None if self.offers_window() => return self.close(Effect::OpenWindow),
            None => return,
        }
        self.wants_copy = wants_copy;
        self.fetch();
    }

    fn types(&self) -> bool {
        self.can_type && !self.wants_copy && self.has_focus != Some(false)
    }

    fn fetch(&mut self) {
        let needed = if self.types() { SUBMITTING_TIME } else { text::CARRYING_TIME };
        self.stage = Stage::Fetching;
        self.effects.extend(self.chosen.map(|id| Effect::Fetch(id, needed)));
    }

    fn deliver(&mut self, unix_seconds: u64) {
        match mem::replace(&mut self.stage, Stage::Closing) {
            Stage::Holding(code) if code.validity.is_some_and(|it| it.until <= unix_seconds) => {
                self.fetch()
            }
            Stage::Holding(code) if self.types() => self.close(Effect::Type(code)),
            // The picker closes only after the copy, so that the very next paste has the code.
            Stage::Holding(code) => self.effects.push(Effect::Copy(code)),
            other => self.stage = other,
        }
    }

    fn fail(&mut self, trouble: Trouble) {
        let is_open = self.snapshot.open_accounts().is_some();
        self.stage = if is_open { Stage::Searching } else { Stage::Asking };
        self.trouble = Some(trouble);
    }

    fn follow_focus(&mut self, has_focus: bool) {
        if has_focus || self.has_focus.is_some() {
            self.has_focus = Some(has_focus);
            self.leave_after((!has_focus).then_some(FOCUS_BLINK));
            self.touch();
        }
    }

    /// A code that has been taken is not thrown away: it may be a HOTP code.
    fn leave(&mut self) {
        match self.stage {
            _ if self.keyring_asks => {}
            Stage::Fetching | Stage::Holding(_) => {
                self.enter_is_down = false;
                self.leave_after(Some(FOCUS_BLINK));
            }
            _ => self.close(Effect::Close { has_copied: false }),
        }
    }

    fn leave_after(&mut self, time: Option<Duration>) {
        self.is_leaving = time.is_some();
        self.effects.push(Effect::LeaveAfter(time));
    }

    fn close(&mut self, last: Effect) {
        self.stage = Stage::Closing;
        self.stop_finger();
        self.effects.push(last);
    }
}

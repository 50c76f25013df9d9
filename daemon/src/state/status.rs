//! What the state tells of itself, with each standing trouble.

use flauth_common::{AfterLastTry, Error, State as LockState, Status, Warning, Worded};

use super::State;
use crate::{
    system::clock::{self, Uptime},
    vault::{self, Header, OnDisk},
};

/// A clock that is put right can go back by this many seconds.
const CLOCK_SLACK: u64 = 60;

fn clock_warning(header: &Header, now: u64) -> Option<Warning> {
    let seconds = header.generation.saved_at.saturating_sub(now);
    (seconds > CLOCK_SLACK).then_some(Warning::ClockBehind { seconds })
}

impl State {
    /// A token gets its codes from the locked vault, so this reads the file if need be.
    pub(crate) fn clock_warning(&self) -> Option<Warning> {
        match &self.vault {
            Some(open) => clock_warning(open.header(), clock::unix_seconds()),
            None => clock_warning(&self.store.peek_header()?, clock::unix_seconds()),
        }
    }

    pub(crate) fn status(&mut self) -> Status {
        self.reread_grants();
        let (now, policy, lockout) =
            (Uptime::now(), self.lock_record.policy(), self.lock_record.lockout());
        let header = match &self.vault {
            Some(open) => Ok(open.header().clone()),
            None => self.store.header(),
        };
        let state = match (&self.vault, &header, lockout.retry_in(now)) {
            (Some(_), _, _) => LockState::Unlocked,
            (None, Err(Error::NoVault), _) => LockState::Uninitialized,
            (None, _, Some(_)) => LockState::LockedOut,
            (None, _, None) => LockState::Locked,
        };
        let in_grace = self.is_open() && self.grace.foreground_ends(policy) <= now;
        let clock = header.as_ref().ok().and_then(|it| clock_warning(it, clock::unix_seconds()));
        let warnings = clock.into_iter().chain(self.file_warning(&header)).chain(self.warnings());
        Status {
            state,
            pid: std::process::id(),
            attempts_left: lockout.attempts_left(now, policy),
            locks_in: in_grace.then(|| now.until(self.grace.deadline(policy))),
            retry_in: lockout.retry_in(now).filter(|_| state == LockState::LockedOut),
            clear_clipboard_after: self.config.clear_clipboard_after,
            warnings: warnings.map(Worded::from).collect(),
            has_backups: Some(self.backups.status().is_some()),
            has_sync: None,
            after_last_try: Some(AfterLastTry::Wait(lockout.next_wait(policy))),
            methods: header.map(|header| vault::methods(&header.slots)).unwrap_or_default(),
        }
    }

    fn file_warning(&self, header: &Result<Header, Error>) -> Option<Warning> {
        match (&self.vault, header) {
            (Some(open), _) if self.store.glance(open) == OnDisk::Same => None,
            (Some(_), _) => self.store.header().err().map(|error| match error {
                Error::NoVault => Warning::Failing(Error::VaultDamaged { restorable: None }),
                error => Warning::Failing(error),
            }),
            (None, Ok(header)) if self.store.was_replaced_by(header) => {
                Some(Warning::VaultReplaced)
            }
            (None, Ok(_)) => self.was_replaced.then_some(Warning::VaultChanged),
            (None, Err(Error::NoVault)) => None,
            (None, Err(error)) => Some(Warning::Failing(error.clone())),
        }
    }

    fn warnings(&self) -> impl Iterator<Item = Warning> {
        let files = [self.lock_record.warning(), self.grants.warning(), self.audit.warning()];
        let own = self.store.warnings().chain(self.config_warning.clone());
        own.chain(files.into_iter().flatten()).chain(self.backups.warnings())
    }
}

//! The PIN prompt that stands in for the list while the vault is locked.

use std::{
    mem,
    time::{Duration, Instant},
};

use flauth_common::{Credential, Status};
use zeroize::Zeroizing;

use crate::tasks::unlock::{Finger, takes_typing};

#[derive(Default)]
pub(super) struct Gate {
    pub(super) typed: Zeroizing<String>,
    pub(super) finger: Option<Finger>,
    /// Whether a credential is on its way to the daemon.
    pub(super) is_checking: bool,
    /// Whether `typed` came after a PIN that has not been refused, and so is meant for the filter.
    pub(super) is_typing_ahead: bool,
    /// When the lockout was reported, and what was left of it then.
    lockout: Option<(Instant, Duration)>,
}

impl Gate {
    pub(super) fn follow(&mut self, status: Option<&Status>) {
        self.lockout = status.and_then(|status| status.retry_in).map(|left| (Instant::now(), left));
    }

    pub(super) fn lockout_left(&self) -> Option<Duration> {
        self.lockout.map(|(since, left)| left.saturating_sub(since.elapsed()))
    }

    /// What Enter sends. With nothing typed it offers the reader instead, and costs no try.
    pub(super) fn submit(&mut self, status: &Status) -> Option<Credential> {
        if self.is_checking || self.lockout.is_some() {
            return None;
        }
        let credential = if !takes_typing(status.methods) {
            Credential::Device
        } else if self.typed.is_empty() {
            self.finger = self.finger.take().or_else(|| Finger::offer(status));
            return None;
        } else {
            Credential::Typed(mem::take(&mut *self.typed).into())
        };
        self.finger = None;
        (self.is_checking, self.is_typing_ahead) = (true, true);
        Some(credential)
    }
}

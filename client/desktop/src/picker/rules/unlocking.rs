//! The picker's way into a locked vault.

use std::mem;

use flauth_client::{connection::ClientError, tasks::unlock};
use flauth_common::{Credential, Error, Method, State, Unlocked, Warning};
use flauth_otp::SecretText;

use super::{Effect, Picker, Stage};
use crate::shared::{gate, trouble::Trouble};

impl Picker {
    /// Once, for a locked vault: opens one that has no PIN, or readies the keyring and the reader.
    pub(super) fn prepare(&mut self) {
        let is_locked = self.snapshot.status().is_some_and(|status| status.state == State::Locked);
        if !is_locked || mem::replace(&mut self.has_prepared, true) {
            return;
        }
        if unlock::takes_typing(self.methods()) {
            self.offer_finger();
            self.effects.push(Effect::ReadyKeyring(self.methods()));
        } else {
            self.effects.push(Effect::StartSearch);
            self.check(Credential::Device);
        }
    }

    fn offer_finger(&mut self) {
        if self.methods().fingerprint && !mem::replace(&mut self.awaits_finger, true) {
            self.trouble = None;
            self.effects.extend(self.snapshot.status().cloned().map(Effect::StartFinger));
        }
    }

    pub(super) fn stop_finger(&mut self) {
        self.effects.extend(mem::take(&mut self.awaits_finger).then_some(Effect::StopFinger));
    }

    pub(super) fn submit(&mut self, typed: SecretText) {
        if self.snapshot.status().is_none_or(|status| status.retry_in.is_some()) {
            return;
        }
        let could_be_right = [Method::Pin, Method::Passphrase]
            .iter()
            .any(|method| method(typed.clone()).check().is_ok());
        match gate::slip(self.methods(), &typed) {
            _ if typed.expose().is_empty() && self.offers_window() => {
                self.close(Effect::OpenWindow)
            }
            _ if typed.expose().is_empty() => self.offer_finger(),
            // The rest of a search, typed on after a wrong PIN, must not cost another try.
            _ if self.trouble.is_some() && !could_be_right => {}
            Some(slip) => self.trouble = Some(Trouble::new(slip)),
            None => self.check(Credential::Typed(typed)),
        }
    }

    pub(super) fn check(&mut self, credential: Credential) {
        self.stop_finger();
        (self.stage, self.query, self.trouble) = (Stage::Checking(None), String::new(), None);
        self.effects.push(Effect::Unlock(credential, self.methods()));
    }

    /// The accounts come by themselves, with the news of the unlock.
    pub(super) fn judge(&mut self, verdict: Result<Unlocked, ClientError>) {
        match verdict {
            Ok(unlocked) => self.warning = gate::failed_tries(unlocked),
            Err(error) if matches!(self.stage, Stage::Checking(_)) => {
                let is_lockout = matches!(
                    error,
                    ClientError::Daemon(
                        Error::LockedOut { .. } | Error::WrongPin { retry_in: Some(_), .. }
                    )
                );
                let is_refusal = matches!(error, ClientError::Daemon(Error::WrongPin { .. }));
                let mut trouble = Trouble::from(error);
                // The hint below the field has the TPM's limit, by a newer status than this one.
                let status = self.snapshot.status().filter(|status| {
                    is_refusal
                        && !status
                            .known_warnings()
                            .any(|it| matches!(it, Warning::FewTpmTries { .. }))
                });
                trouble.sentence = gate::with_what_follows(&trouble.sentence, status);
                (self.stage, self.trouble) = (Stage::Asking, (!is_lockout).then_some(trouble));
            }
            Err(_) => {}
        }
    }
}

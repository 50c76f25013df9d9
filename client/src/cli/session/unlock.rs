//! Getting the PIN, or a finger, from the user to the daemon.

use std::{
    io::{self, IsTerminal},
    thread,
    time::Duration,
};

use flauth_common::{
    Credential, Error, KeyringError, Methods, Paths, State, Status, Unlocked, Warning,
};
use flauth_otp::SecretText;

use super::Session;
use crate::{
    cli::{Exit, Failure, input::read_line, output, prompt::Prompt},
    connection::{ClientError, Connection},
    pin_dialog::{self, Answer},
    tasks::{
        key_reminder,
        keyring::{self, Readiness},
        unlock::{Finger, Question},
    },
    text,
};

impl Session {
    pub(crate) fn unlock(&mut self) -> Result<(), Failure> {
        let status = self.status()?;
        let unlocked = match self.unlock_by_finger(&status)? {
            Some(unlocked) => unlocked,
            None => self.with_proof(Connection::unlock)?,
        };
        self.report(unlocked)
    }

    /// Checks the PIN now, for a command that has more to ask before it needs it.
    pub(crate) fn prove(&mut self) -> Result<(), Failure> {
        let unlocked = self.with_proof(Connection::unlock)?;
        self.report(unlocked)
    }

    pub(crate) fn say_warnings(&mut self) -> Result<(), Failure> {
        output::warn(&self.status()?.warnings);
        Ok(())
    }

    fn report(&mut self, unlocked: Unlocked) -> Result<(), Failure> {
        text::failed_tries(unlocked).into_iter().for_each(output::say);
        self.say_warnings()
    }

    /// A request that carries the PIN. A person may try again after a wrong one.
    pub(crate) fn with_proof<T>(
        &mut self,
        request: impl Fn(&mut Connection, Credential) -> Result<T, ClientError>,
    ) -> Result<T, Failure> {
        loop {
            let credential = self.proven.take().map_or_else(|| self.credential(), Ok)?;
            let result = self.unlocking.answer(&mut self.connection, credential.clone(), &request);
            let is_locked_out = matches!(
                result,
                Err(ClientError::Daemon(
                    Error::WrongPin { retry_in: Some(_), .. } | Error::LockedOut { .. }
                ))
            );
            if !self.unlocking.may_retry() {
                self.proven = Some(credential);
                return Ok(result?);
            } else if !self.can_ask() || is_locked_out && self.input.uses_dialog() {
                // Only a terminal can count a lockout down.
                return Ok(result?);
            }
        }
    }

    /// Asks for the recovery key, and uses it for the rest of this command.
    pub(crate) fn unlock_by_recovery_key(&mut self) -> Result<SecretText, Failure> {
        let key = match self.input.prompt() {
            Some(prompt) => prompt.secret("Recovery key: ")?,
            None => self.piped_pin()?.ok_or_else(|| {
                Failure::usage("give the recovery key on a terminal, or with --stdin")
            })?,
        };
        let credential = Credential::Recovery(key.clone());
        let unlocked = self.connection.unlock(credential.clone())?;
        key_reminder::clear(&Paths::from_env()?);
        self.proven = Some(credential);
        self.report(unlocked).map(|()| key)
    }

    /// With `--stdin`, the first line of standard input. Call this before reading anything else
    /// from there.
    pub(crate) fn piped_pin(&mut self) -> Result<Option<SecretText>, Failure> {
        if self.input.is_piped() && self.piped_pin.is_none() {
            self.piped_pin = Some(read_line("the PIN or passphrase")?);
        }
        Ok(self.piped_pin.clone())
    }

    /// Whether a keyring would take a new device key. A person may open one that is locked.
    pub(crate) fn probe_keyring(&mut self) -> Result<(), KeyringError> {
        let announce = self.can_ask().then_some(announce_keyring);
        keyring::probe(&mut self.connection, announce).unwrap_or(Err(KeyringError::Silent))
    }

    pub(crate) fn ready_keyring(&mut self, methods: Methods) -> Result<Readiness, Failure> {
        let person = self.person(methods);
        Ok(self.unlocking.ready_keyring(&mut self.connection, methods, person)?)
    }

    /// With no PIN to ask for, a terminal is no sign of a person unless the output goes there too.
    fn person(&self, methods: Methods) -> Option<fn()> {
        let is_captured = !self.input.uses_dialog() && !io::stdout().is_terminal();
        (self.can_ask() && !(methods.no_pin && is_captured)).then_some(announce_keyring)
    }

    fn can_ask(&self) -> bool {
        self.input.uses_dialog() || self.input.prompt().is_some()
    }

    fn credential(&mut self) -> Result<Credential, Failure> {
        let status = self.status()?;
        let person = self.person(status.methods);
        let Some(Question { status, refusal, keyring }) =
            self.unlocking.question(&mut self.connection, status, person)?
        else {
            return Ok(Credential::Device);
        };
        let Status { methods, retry_in, state, .. } = status;
        let complaint = refusal.map(|refusal| describe_refusal(&refusal, &status));
        let complaint = complaint.or(keyring.as_ref().map(text::sentence));
        if let Some(pin) = self.piped_pin()? {
            return Ok(Credential::Typed(pin));
        }
        let noun = methods.noun();
        let typed = match (Prompt::open().filter(|_| !self.input.uses_dialog()), retry_in) {
            (Some(prompt), _) => {
                complaint.into_iter().for_each(output::say);
                self.wait_out_lockout(&prompt, retry_in)?;
                Some(prompt.secret(&format!("{}: ", text::capitalised(noun)))?)
            }
            (None, Some(retry_in)) => return Err(Error::LockedOut { retry_in }.into()),
            (None, None) if self.input.uses_dialog() => {
                pin_dialog::ask(noun, complaint.as_deref()).map_err(still_locked)?
            }
            (None, None) if state == State::Unlocked => {
                return Err(still_locked(format!(
                    "this needs the {noun} again. Use a terminal, or --stdin"
                )));
            }
            (None, None) => {
                return Err(still_locked(format!(
                    "{} on a terminal, or pass the {noun} with --stdin",
                    Error::Locked
                )));
            }
        };
        let typed = typed.filter(|typed| !typed.expose().is_empty());
        Ok(Credential::Typed(typed.ok_or_else(|| none_given(methods))?))
    }

    fn wait_out_lockout(
        &mut self,
        prompt: &Prompt,
        mut retry_in: Option<Duration>,
    ) -> Result<(), Failure> {
        const CLEAR_LINE: &str = "\r\x1b[K";
        while let Some(left) = retry_in {
            let seconds = text::whole_seconds(left);
            prompt.write(&format!(
                "{CLEAR_LINE}Locked out for {seconds} s more (Ctrl-C to leave) "
            ))?;
            thread::sleep(left.saturating_sub(Duration::from_secs(seconds.saturating_sub(1))));
            retry_in = self.status()?.retry_in;
            prompt.write(CLEAR_LINE)?;
        }
        Ok(())
    }

    /// Offers the reader first. `None` leaves it to the PIN, which may have been typed meanwhile.
    fn unlock_by_finger(&mut self, status: &Status) -> Result<Option<Unlocked>, Failure> {
        if !status.methods.fingerprint
            || status.retry_in.is_some()
            || self.proven.is_some()
            || self.ready_keyring(status.methods)?.is_err()
        {
            return Ok(None);
        }
        let answer = if self.input.uses_dialog() {
            pin_dialog::ask_or_touch(status, None, || false, output::say).map_err(still_locked)?
        } else if let Some(prompt) = self.input.prompt()
            && let Some(finger) = Finger::offer(status)
        {
            ask_or_touch(&prompt, finger, status.methods)?
        } else {
            return Ok(None);
        };
        match answer {
            Answer::Typed(credential) => {
                self.proven = Some(credential);
                Ok(None)
            }
            // The dialog stays up when the reader fails, so only the user can have closed it.
            Answer::Closed(None) if self.input.uses_dialog() => Err(none_given(status.methods)),
            Answer::Closed(by_finger) => Ok(by_finger),
        }
    }
}

/// Like [`pin_dialog::ask_or_touch`], on the terminal. The question ends with the reader's verdict.
fn ask_or_touch(prompt: &Prompt, mut finger: Finger, methods: Methods) -> Result<Answer, Failure> {
    let mut verdict = None;
    let question = format!("Touch the fingerprint reader, or type your {}: ", methods.noun());
    let typed = prompt.secret_unless(&question, || {
        verdict = finger.verdict();
        verdict.is_some()
    })?;
    Ok(match typed.filter(|typed| !typed.expose().is_empty()) {
        Some(typed) => Answer::Typed(Credential::Typed(typed)),
        None => Answer::Closed(verdict.and_then(|verdict| {
            verdict.inspect_err(|error| output::say(text::sentence(error))).ok()
        })),
    })
}

/// A person who goes on trying must hear where that leads, and of the TPM's own limit.
fn describe_refusal(refusal: &Error, status: &Status) -> String {
    let end = text::after_last_try(status).filter(|_| matches!(refusal, Error::WrongPin { .. }));
    let of_chip =
        |it: &&Warning| matches!(it, Warning::FewTpmTries { .. } | Warning::TpmDidNotCount);
    let warnings = status.known_warnings().filter(of_chip).map(text::sentence);
    Vec::from_iter([text::sentence(refusal)].into_iter().chain(end).chain(warnings)).join(" ")
}

fn announce_keyring() {
    output::say("The keyring is locked, and asks for its password in a dialog.");
}

fn still_locked(reason: String) -> Failure {
    Failure::new(Exit::Locked, reason)
}

fn none_given(methods: Methods) -> Failure {
    still_locked(format!("no {} was given", methods.noun()))
}

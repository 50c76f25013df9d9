//! A command's talk with the daemon: it unlocks, asks again and offers choices as needed.

use std::{
    io::{self, BufRead, IsTerminal, Read},
    thread,
    time::Duration,
};

use flauth_otp::SecretText;
use flauth_proto::{
    AccountInfo, Credential, Error, FromReply, Methods, Request, Role, Status, Target, Unlocked,
};
use zeroize::Zeroizing;

use super::{Exit, Failure, list, output, prompt::Prompt};
use crate::{
    connection::{ClientError, Connection},
    live::{self, Finger},
    pinentry::{self, Answer},
    text,
};

const MAX_LINE_BYTES: u64 = 64 * 1024;

/// Where the PIN comes from, when not from the terminal.
#[derive(Clone, Copy, Default, clap::Args)]
#[command(about = None, next_help_heading = "Access")]
pub(crate) struct Input {
    /// Read the PIN or passphrase as one line of standard input
    #[arg(long, global = true)]
    stdin: bool,
    /// Ask for the PIN in a dialog, for hotkeys and launchers
    #[arg(long, global = true, conflicts_with = "stdin")]
    pinentry: bool,
}

impl Input {
    pub(crate) fn uses_dialog(self) -> bool {
        self.pinentry
    }

    /// A terminal on standard input gets a prompt in any case, so that the PIN is not echoed.
    pub(crate) fn is_piped(self) -> bool {
        self.stdin && !io::stdin().is_terminal()
    }
}

pub(crate) struct Session {
    connection: Connection,
    is_owner: bool,
    input: Input,
    /// The first line of standard input, once read.
    piped_pin: Option<SecretText>,
    /// What this command has already proved itself with, so that nobody is asked twice.
    proven: Option<Credential>,
}

impl Session {
    pub(crate) fn open(input: Input) -> Result<Self, Failure> {
        Self::open_as(Role::Owner, input)
    }

    pub(crate) fn open_as(role: Role, input: Input) -> Result<Self, Failure> {
        let is_owner = role == Role::Owner;
        Ok(Self {
            connection: Connection::open(role)?,
            is_owner,
            input,
            piped_pin: None,
            proven: None,
        })
    }

    pub(crate) fn is_owner(&self) -> bool {
        self.is_owner
    }

    pub(crate) fn input(&self) -> Input {
        self.input
    }

    /// One request, with no unlocking and no questions.
    pub(crate) fn call_once<T: FromReply>(&mut self, request: &Request) -> Result<T, Failure> {
        Ok(self.connection.call(request)?)
    }

    pub(crate) fn status(&mut self) -> Result<Status, Failure> {
        self.call_once(&Request::Status)
    }

    /// A request that needs the vault open. If it is locked, this unlocks it where it can.
    pub(crate) fn call<T: FromReply>(&mut self, request: &Request) -> Result<T, Failure> {
        match self.connection.call(request) {
            Err(ClientError::Daemon(Error::Locked | Error::LockedOut { .. })) => {
                self.unlock()?;
                self.call_once(request)
            }
            other => Ok(other?),
        }
    }

    /// Runs `action` on the account that `query` names, offering a choice if several match.
    pub(crate) fn on_account<T>(
        &mut self,
        query: &str,
        mut action: impl FnMut(&mut Self, Target) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let result = action(self, Target::Query(query.to_owned()));
        if let Some(Error::Ambiguous { candidates }) =
            result.as_ref().err().and_then(Failure::daemon_error)
            && let Some(prompt) = Prompt::open()
        {
            self.hold_open()?;
            let chosen = prompt.choose("Several accounts match:", &list::brief(candidates))?;
            return action(self, Target::Id(candidates[chosen].id));
        }
        result
    }

    /// The account that `query` names, for a command that must look before it acts.
    pub(crate) fn find(&mut self, query: &str) -> Result<AccountInfo, Failure> {
        let mut matches: Vec<AccountInfo> =
            self.call(&Request::List { query: query.to_owned() })?;
        self.on_account(query, |_, target| match (target, matches.len()) {
            (Target::Id(id), _) => {
                Ok(matches.drain(..).find(|account| account.id == id).ok_or(Error::NoMatch)?)
            }
            (Target::Query(query), count) if count == 0 || query.trim().is_empty() => {
                Err(Error::NoMatch.into())
            }
            (Target::Query(_), 1) => Ok(matches.remove(0)),
            (Target::Query(_), _) => Err(Error::Ambiguous { candidates: matches.clone() }.into()),
        })
    }

    /// Keeps an open vault open while the user types or waits, until this command ends.
    pub(crate) fn hold_open(&mut self) -> Result<(), Failure> {
        // A token does not need it open.
        if self.is_owner { self.call_once(&Request::Foreground { active: true }) } else { Ok(()) }
    }

    /// Unlocks the vault if it is locked, and then holds it open.
    pub(crate) fn open_and_hold(&mut self) -> Result<(), Failure> {
        self.hold_open()?;
        self.call::<Vec<flauth_proto::Preview>>(&Request::Preview { ids: Vec::new() }).map(drop)
    }

    pub(crate) fn unlock(&mut self) -> Result<(), Failure> {
        let status = self.status()?;
        let unlocked = match self.unlock_by_finger(&status)? {
            Some(unlocked) => unlocked,
            None => self.with_proof(|credential| Request::Unlock { credential })?,
        };
        self.report(unlocked)
    }

    /// Checks the PIN now, for a command that has more to ask before it needs it.
    pub(crate) fn prove(&mut self) -> Result<(), Failure> {
        let unlocked = self.with_proof(|credential| Request::Unlock { credential })?;
        self.report(unlocked)
    }

    pub(crate) fn say_warnings(&mut self) -> Result<(), Failure> {
        output::warn(&self.status()?.warnings);
        Ok(())
    }

    fn report(&mut self, unlocked: Unlocked) -> Result<(), Failure> {
        live::failed_tries(unlocked).into_iter().for_each(output::say);
        self.say_warnings()
    }

    /// A request that carries the PIN. A person may try again after a wrong one.
    pub(crate) fn with_proof<T: FromReply>(
        &mut self,
        request: impl Fn(Credential) -> Request,
    ) -> Result<T, Failure> {
        let mut complaint = None;
        loop {
            let credential = match self.proven.take() {
                Some(credential) => credential,
                None => self.credential(complaint.as_deref())?,
            };
            let result = self.connection.call(&request(credential.clone()));
            match &result {
                Err(ClientError::Daemon(
                    error @ (Error::WrongPin { .. } | Error::LockedOut { .. } | Error::Keyring(_)),
                )) => {
                    let may_work_now = match error {
                        // The passphrase beside a PIN does without the keyring.
                        Error::Keyring(_) => {
                            let Methods { pin, passphrase, .. } = self.status()?.methods;
                            let gave_pin = matches!(&credential, Credential::Typed(typed) if typed.is_digits());
                            pin && passphrase && gave_pin
                        }
                        Error::WrongPin { retry_in: None, .. } => true,
                        _ => !self.input.pinentry,
                    };
                    if !may_work_now || !self.can_ask() {
                        return Ok(result?);
                    }
                    complaint = Some(text::sentence(error));
                }
                _ => {
                    self.proven = Some(credential);
                    return Ok(result?);
                }
            }
        }
    }

    /// Asks for the recovery key, and uses it for the rest of this command.
    pub(crate) fn unlock_by_recovery_key(&mut self) -> Result<(), Failure> {
        let key = match Prompt::open().filter(|_| !self.input.is_piped()) {
            Some(prompt) => prompt.secret("Recovery key: ")?,
            None => self.piped_pin()?.ok_or_else(|| {
                Failure::usage("give the recovery key on a terminal, or with --stdin")
            })?,
        };
        let credential = Credential::Recovery(key);
        let unlocked = self.call_once(&Request::Unlock { credential: credential.clone() })?;
        self.proven = Some(credential);
        self.report(unlocked)
    }

    /// With `--stdin`, the first line of standard input. Call this before reading anything else
    /// from there.
    pub(crate) fn piped_pin(&mut self) -> Result<Option<SecretText>, Failure> {
        if self.input.is_piped() && self.piped_pin.is_none() {
            self.piped_pin = Some(read_line("the PIN or passphrase")?);
        }
        Ok(self.piped_pin.clone())
    }

    fn can_ask(&self) -> bool {
        self.input.pinentry || !self.input.is_piped() && Prompt::open().is_some()
    }

    fn credential(&mut self, complaint: Option<&str>) -> Result<Credential, Failure> {
        let Status { methods, retry_in, state, .. } = self.status()?;
        // With no vault or a damaged one, the daemon's answer says so.
        if methods.no_pin || methods == Methods::default() {
            return Ok(Credential::Device);
        }
        if let Some(pin) = self.piped_pin()? {
            return Ok(Credential::Typed(pin));
        }
        let noun = methods.noun();
        let typed = match (Prompt::open().filter(|_| !self.input.pinentry), retry_in) {
            (Some(prompt), _) => {
                complaint.into_iter().for_each(output::say);
                self.wait_out_lockout(&prompt, retry_in)?;
                Some(prompt.secret(&format!("{}: ", text::sentence(&noun).trim_end_matches('.')))?)
            }
            (None, Some(retry_in)) => return Err(Error::LockedOut { retry_in }.into()),
            (None, None) if self.input.pinentry => pinentry::ask(noun, complaint)
                .map_err(|reason| Failure::new(Exit::Locked, reason))?,
            (None, None) if state == flauth_proto::State::Unlocked => {
                return Err(Failure::new(
                    Exit::Locked,
                    format!("this needs the {noun} again. Use a terminal, or --stdin"),
                ));
            }
            (None, None) => {
                return Err(Failure::new(
                    Exit::Locked,
                    format!("{} on a terminal, or pass the {noun} with --stdin", Error::Locked),
                ));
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
        if !status.methods.fingerprint || status.retry_in.is_some() || self.proven.is_some() {
            return Ok(None);
        }
        if self.input.pinentry {
            let answer = pinentry::ask_or_touch(status, None, || false, output::say);
            match answer.map_err(|reason| Failure::new(Exit::Locked, reason))? {
                Answer::Typed(credential) => self.proven = Some(credential),
                Answer::Closed(by_finger) => {
                    return by_finger.map(Some).ok_or_else(|| none_given(status.methods));
                }
            }
            return Ok(None);
        }
        let prompt = Prompt::open().filter(|_| !self.input.is_piped());
        let Some((prompt, mut finger)) =
            prompt.and_then(|prompt| Some((prompt, Finger::offer(status)?)))
        else {
            return Ok(None);
        };
        let mut verdict = None;
        let question =
            format!("Touch the fingerprint reader, or type your {}: ", status.methods.noun());
        let typed = prompt.secret_unless(&question, || {
            verdict = finger.verdict();
            verdict.is_some()
        })?;
        self.proven = typed.filter(|typed| !typed.expose().is_empty()).map(Credential::Typed);
        Ok(verdict.and_then(|verdict| {
            verdict.inspect_err(|error| output::say(text::sentence(error))).ok()
        }))
    }
}

/// The next line of standard input, without its line break.
pub(crate) fn read_line(what: &str) -> Result<SecretText, Failure> {
    let mut line = Zeroizing::new(String::new());
    let read = io::stdin().lock().take(MAX_LINE_BYTES).read_line(&mut line);
    read.map_err(Failure::cannot(format_args!("read {what} from standard input")))?;
    match line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']) {
        "" => Err(Failure::usage(format!("expected {what} as a line of standard input"))),
        text => Ok(text.into()),
    }
}

fn none_given(methods: Methods) -> Failure {
    Failure::new(Exit::Locked, format!("no {} was given", methods.noun()))
}

//! A command's talk with the daemon: it unlocks, asks again and offers choices as needed.

mod unlock;

use std::io::{self, IsTerminal};

use flauth_common::{AccountInfo, Credential, Error, Role, Status, Target};
use flauth_otp::{SecretText, search::Index};

use super::{Exit, Failure, Input, list, prompt::Prompt};
use crate::{connection::Connection, tasks::unlock::Unlocking, text};

pub(crate) struct Session {
    connection: Connection,
    is_owner: bool,
    input: Input,
    /// The first line of standard input, once read.
    piped_pin: Option<SecretText>,
    /// What this command has already proved itself with, so that nobody is asked twice.
    proven: Option<Credential>,
    unlocking: Unlocking,
}

const MAX_SUGGESTIONS: usize = 3;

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
            unlocking: Unlocking::default(),
        })
    }

    pub(crate) fn is_owner(&self) -> bool {
        self.is_owner
    }

    pub(crate) fn input(&self) -> Input {
        self.input
    }

    /// For a request with no unlocking and no questions.
    pub(crate) fn daemon(&mut self) -> &mut Connection {
        &mut self.connection
    }

    pub(crate) fn status(&mut self) -> Result<Status, Failure> {
        Ok(self.connection.status()?)
    }

    /// For a task that needs the vault open. If it is locked, this unlocks it where it can.
    pub(crate) fn run<T, E: Into<Failure>>(
        &mut self,
        task: impl Fn(&mut Connection) -> Result<T, E>,
    ) -> Result<T, Failure> {
        let result = task(&mut self.connection).map_err(E::into);
        if matches!(&result, Err(Failure::Client(error)) if error.is_locked()) {
            self.unlock()?;
            return task(&mut self.connection).map_err(E::into);
        }
        result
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
        result.map_err(|failure| match failure.daemon_error() {
            Some(Error::NoMatch) => self.suggestion(query).unwrap_or(failure),
            _ => failure,
        })
    }

    /// Only for a person: names do not belong in a script's log.
    fn suggestion(&mut self, query: &str) -> Option<Failure> {
        let accounts = io::stderr().is_terminal().then(|| self.connection.list(""))?.ok()?;
        let index = Index::new(accounts.iter().map(|account| (String::new(), &account.details)));
        let close = index.close_to(query).into_iter().take(MAX_SUGGESTIONS);
        let labels: Vec<_> = close.map(|at| text::label(&accounts[at].details)).collect();
        let message = format!("no account matches. Did you mean {}?", labels.join(" or "));
        (!labels.is_empty()).then(|| Failure::new(Exit::NoMatch, message))
    }

    /// The account that `query` names, for a command that must look before it acts.
    pub(crate) fn find(&mut self, query: &str) -> Result<AccountInfo, Failure> {
        let mut matches = self.run(|daemon| daemon.list(query))?;
        self.on_account(query, |_, target| match (target, matches.len()) {
            (Target::Id(id), _) => {
                Ok(matches.drain(..).find(|account| account.id == id).ok_or(Error::NoMatch)?)
            }
            (Target::Query(query), count) if count == 0 || query.trim().is_empty() => {
                Err(Error::NoMatch.into())
            }
            (Target::Query(_), 1) => Ok(matches.remove(0)),
            (Target::Query(_), _) => {
                let candidates = matches.iter().cloned().map(Into::into).collect();
                Err(Error::Ambiguous { candidates }.into())
            }
        })
    }

    /// Keeps an open vault open while the user types or waits, until this command ends.
    pub(crate) fn hold_open(&mut self) -> Result<(), Failure> {
        // A token does not need it open.
        if self.is_owner { Ok(self.connection.hold_open()?) } else { Ok(()) }
    }

    /// Unlocks the vault if it is locked, and then holds it open.
    pub(crate) fn open_and_hold(&mut self) -> Result<(), Failure> {
        self.hold_open()?;
        self.run(|daemon| daemon.preview(Vec::new())).map(drop)
    }
}

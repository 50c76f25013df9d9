//! Questions on the user's terminal.

use std::{
    io::{self, IsTerminal},
    time::Duration,
};

use flauth_otp::SecretText;

use super::output;
use crate::{system::terminal::Terminal, tasks::Failure};

const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub(crate) struct Prompt(Terminal);

impl Prompt {
    /// `None` where there is no terminal to ask on.
    pub(crate) fn open() -> Option<Self> {
        Terminal::open().map(Self)
    }

    /// `None` also where standard input is a file or a pipe, which then has the answer.
    pub(crate) fn for_standard_input() -> Option<Self> {
        Self::open().filter(|_| io::stdin().is_terminal())
    }

    /// Text with no line break, such as a countdown.
    pub(crate) fn write(&self, text: &str) -> Result<(), Failure> {
        self.0.write(text).map_err(failed)
    }

    pub(crate) fn line(&self, question: &str) -> Result<String, Failure> {
        self.write(question)?;
        Ok(self.answer()?.expose().trim().to_owned())
    }

    /// An answer that is not echoed.
    pub(crate) fn secret(&self, question: &str) -> Result<SecretText, Failure> {
        let _hidden = self.0.hide_input().map_err(failed)?;
        self.write(question)?;
        self.hidden_answer()
    }

    /// Like [`Self::secret`], but gives up with `None` once `moot` says so.
    pub(crate) fn secret_unless(
        &self,
        question: &str,
        mut moot: impl FnMut() -> bool,
    ) -> Result<Option<SecretText>, Failure> {
        let _hidden = self.0.hide_input().map_err(failed)?;
        self.write(question)?;
        while !self.0.has_line(POLL_INTERVAL).map_err(failed)? {
            if moot() {
                // Half a PIN must not go on to the shell.
                self.0.discard_input();
                return Ok(None);
            }
        }
        self.hidden_answer().map(Some)
    }

    /// A new PIN or password, typed twice. `check` gives the reason to refuse one.
    pub(crate) fn new_secret(
        &self,
        noun: &str,
        check: impl Fn(&SecretText) -> Result<(), String>,
    ) -> Result<SecretText, Failure> {
        loop {
            let first = self.secret(&format!("New {noun}: "))?;
            match check(&first) {
                Err(reason) => output::say(reason),
                Ok(()) if self.secret("Once more: ")? == first => return Ok(first),
                Ok(()) => output::say("Those differ. Try again."),
            }
        }
    }

    /// Anything but yes is no.
    pub(crate) fn confirm(&self, question: &str) -> Result<bool, Failure> {
        Ok(matches!(self.line(&format!("{question} [y/N] "))?.to_lowercase().as_str(), "y" | "yes"))
    }

    /// The index of the chosen line.
    pub(crate) fn choose(&self, heading: &str, choices: &[String]) -> Result<usize, Failure> {
        let width = choices.len().to_string().len();
        self.write(&format!("{heading}\n"))?;
        for (index, choice) in choices.iter().enumerate() {
            self.write(&format!("  {:>width$}  {choice}\n", index + 1))?;
        }
        loop {
            let answer = self.line(&format!("Which one? [1-{}] ", choices.len()))?;
            match answer.parse() {
                Ok(number) if (1..=choices.len()).contains(&number) => return Ok(number - 1),
                _ if answer.is_empty() => return Err(Failure::cancelled()),
                _ => {}
            }
        }
    }

    /// Lines typed ahead are kept for the next question, unless they may be more pasted URIs or
    /// there will be no next question.
    fn hidden_answer(&self) -> Result<SecretText, Failure> {
        let answer = self.answer();
        if !answer.as_ref().is_ok_and(|line| !line.expose().contains("://")) {
            self.0.discard_input();
        }
        answer
    }

    fn answer(&self) -> Result<SecretText, Failure> {
        let line = self.0.read_line().map_err(failed)?.ok_or_else(Failure::cancelled)?;
        let text = std::str::from_utf8(&line);
        Ok(text
            .map_err(|_| {
                Failure::other("the terminal sent text that is not UTF-8. Set it to UTF-8")
            })?
            .into())
    }
}

/// Goes on only with `--yes` or a yes on the terminal.
pub(crate) fn require_consent(yes: bool, question: &str) -> Result<(), Failure> {
    if yes {
        return Ok(());
    }
    let prompt = Prompt::open().ok_or_else(|| {
        Failure::usage(format!("{question} With no terminal to ask on, add --yes"))
    })?;
    prompt.confirm(question)?.then_some(()).ok_or_else(Failure::cancelled)
}

fn failed(error: io::Error) -> Failure {
    Failure::cannot("use the terminal")(error)
}

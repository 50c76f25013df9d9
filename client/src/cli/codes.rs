//! `get`.

use std::{thread, time::Duration};

use flauth_proto::{Code, Request, Target, WhichCode};
use serde::Serialize;

use super::{Failure, Input, Session, list::AccountJson, output};
use crate::{clipboard::Clipboard, text};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Get(Get),
}

impl Command {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        match self {
            Self::Get(get) => get.run(input),
        }
    }
}

/// Print an account's code
///
/// The query is an id, issuer:name, an issuer or a name, or a part of one, in any case. Every
/// word must match.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  flauthctl get github\n  flauthctl get github work --copy\n  flauthctl get aws --min-validity 10"
)]
pub(crate) struct Get {
    /// The account
    #[arg(required = true)]
    query: Vec<String>,
    /// Put the code on the clipboard instead of printing it
    #[arg(short, long, conflicts_with = "json")]
    copy: bool,
    /// Print JSON, with the account and when the code is valid
    #[arg(long)]
    json: bool,
    /// Give the code after the current one
    #[arg(long)]
    next: bool,
    /// Wait for a fresh code if the current one has less time left
    #[arg(long, value_name = "SECONDS", conflicts_with = "next")]
    min_validity: Option<u64>,
}

#[derive(Serialize)]
struct CodeJson<'a> {
    code: &'a str,
    valid_from: Option<u64>,
    valid_until: Option<u64>,
    #[serde(flatten)]
    account: AccountJson<'a>,
}

impl Get {
    fn run(self, input: Input) -> Result<(), Failure> {
        let session = &mut Session::open(input)?;
        if self.copy {
            return self.copy(session);
        }
        let Code { account, code, validity } = self.fetch(session)?;
        if !self.json {
            return output::print(code.expose());
        }
        output::print_json(&CodeJson {
            code: code.expose(),
            valid_from: validity.map(|validity| validity.from),
            valid_until: validity.map(|validity| validity.until),
            account: AccountJson::new(&account),
        })
    }

    fn copy(&self, session: &mut Session) -> Result<(), Failure> {
        // Sought first, so that no HOTP code is used up with nowhere to go.
        let clipboard = Clipboard::find().map_err(Failure::other)?;
        let code = self.fetch(session)?;
        let clear_after = session.status()?.clear_clipboard_after;
        let receipt = clipboard.copy(&code, clear_after).map_err(Failure::other)?;
        output::say(format_args!("{}. {}", receipt.headline, receipt.detail));
        Ok(())
    }

    fn fetch(&self, session: &mut Session) -> Result<Code, Failure> {
        let which = if self.next { WhichCode::Next } else { WhichCode::Current };
        let code: Code = session.on_account(&self.query.join(" "), |session, target| {
            session.call(&Request::Get { target, which })
        })?;
        let Some((validity, wanted)) = code.validity.zip(self.min_validity) else {
            return Ok(code);
        };
        let period = validity.until - validity.from;
        if wanted > period {
            return Err(Failure::usage(format!(
                "this account's codes last {period} s. Lower --min-validity"
            )));
        }
        if text::time_until(validity.until) >= Duration::from_secs(wanted) {
            return Ok(code);
        }
        // Fetched before the wait, which the grace may not outlast.
        let request = |which| Request::Get { target: Target::Id(code.account.id), which };
        let next: Code = session.call(&request(WhichCode::Next))?;
        if next.validity.is_some_and(|next| next.from != validity.until) {
            // The period turned between the two requests.
            return session.call(&request(WhichCode::Current));
        }
        output::say(format_args!("Waiting {} s for a fresh code.", text::seconds_left(validity)));
        thread::sleep(text::time_until(validity.until));
        Ok(next)
    }
}

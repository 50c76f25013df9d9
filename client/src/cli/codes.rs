//! `get`.

use std::{
    io::{self, IsTerminal},
    thread,
    time::Duration,
};

use flauth_common::{AccountId, Code, Error, Preview, Target, Validity, WhichCode};
use serde::Serialize;

use super::{Failure, Session, list::AccountJson, output};
use crate::{tasks::copy::Clipboard, text};

const SHORTEST_WAIT: Duration = Duration::from_millis(20);
/// What `clipboard.clear_after` is for a token, which cannot ask.
const TOKEN_CLEAR_AFTER: Duration = Duration::from_secs(30);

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
    /// Put the code on the clipboard instead of printing it. One that is about to end is waited out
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
    /// Never give a code that was handed out before: wait for the next
    #[arg(long, conflicts_with = "next")]
    fresh: bool,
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
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if self.copy { self.copy(session) } else { self.print(session) }
    }

    fn print(&self, session: &mut Session) -> Result<(), Failure> {
        let Code { account, code, validity, .. } = self.fetch(session)?;
        if !self.json {
            output::print(code.expose())?;
            // Standard output may be a script's, and this is for a person who reads the code.
            if let Some(validity) = validity.filter(|validity| text::ends_soon(*validity).is_some())
                && io::stdout().is_terminal()
            {
                say_next(session, account.id, validity);
            }
            return Ok(());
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
        let clear_after = if session.is_owner() {
            session.status()?.clear_clipboard_after
        } else {
            TOKEN_CLEAR_AFTER
        };
        let receipt = clipboard.copy(&code, clear_after).map_err(Failure::other)?;
        output::say(format_args!("{}. {}", receipt.headline, receipt.detail));
        Ok(())
    }

    fn fetch(&self, session: &mut Session) -> Result<Code, Failure> {
        let query = self.query.join(" ");
        let code = session.on_account(&query, |session, target| self.fetch_one(session, target))?;
        output::warn(code.warning.as_slice());
        Ok(code)
    }

    fn fetch_one(&self, session: &mut Session, target: Target) -> Result<Code, Failure> {
        let which = match (self.next, self.fresh) {
            (true, _) => WhichCode::Next,
            (_, true) => WhichCode::Fresh,
            _ => WhichCode::Current,
        };
        let mut has_waited = false;
        loop {
            let result = session.run(|daemon| daemon.get(target.clone(), which));
            let until =
                match result.as_ref().map(|code| code.validity).map_err(Failure::daemon_error) {
                    Err(Some(Error::AlreadyServed { until })) => *until,
                    // After a wait the code is as fresh as any can be.
                    Ok(Some(validity)) if self.is_too_old(validity)? && !has_waited => {
                        validity.until
                    }
                    _ => return result,
                };
            session.hold_open()?;
            let wait = text::time_until(until);
            output::say(text::waiting_for_code(wait));
            thread::sleep(wait.max(SHORTEST_WAIT));
            has_waited = true;
        }
    }

    fn is_too_old(&self, validity: Validity) -> Result<bool, Failure> {
        let period = validity.until.saturating_sub(validity.from);
        match self.min_validity {
            Some(wanted) if wanted > period => Err(Failure::usage(format!(
                "this account's codes last {period} s. Lower --min-validity"
            ))),
            Some(wanted) => Ok(text::time_until(validity.until) < Duration::from_secs(wanted)),
            None => Ok(self.copy && !self.next && text::ends_soon(validity).is_some()),
        }
    }
}

/// Shows the code after the one that is valid at `validity`. Only on a terminal, as standard error
/// may be a log.
pub(super) fn say_next(session: &mut Session, id: AccountId, validity: Validity) {
    if io::stderr().is_terminal()
        && let Ok(previews) = session.daemon().preview(vec![id])
        && let Some(Preview { current, next, validity: now, .. }) = previews.first()
    {
        let code = if *now == validity { next } else { current };
        output::say(format_args!(
            "The next, in {} s: {}",
            text::seconds_left(validity),
            code.expose()
        ));
    }
}

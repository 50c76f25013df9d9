//! Putting a code on the clipboard, and taking it off again.

use std::{
    env,
    io::{self, Write},
    time::Duration,
};

use data_encoding::BASE64;
use flauth_common::{AccountId, Code, Target, Validity, WhichCode};
use flauth_otp::SecretText;
use zeroize::Zeroizing;

use crate::{
    connection::{ClientError, as_owner},
    system::{clipboard::keeper, desktop, terminal},
    text,
};

#[derive(Debug, thiserror::Error)]
pub enum ClipboardError {
    #[error(
        "there is no clipboard here: neither a desktop nor a terminal over SSH. \
         Print the code with `flauthctl get`"
    )]
    Missing,
    #[error("nothing was copied: {0}")]
    Refused(String),
}

/// An account's code, if it would get where it is going in time.
pub enum Fetched {
    Ready(Box<Code>),
    /// The next one comes after this time.
    EndsIn(Duration),
}

/// `needed` is for how long the code must stay valid. It uses up a HOTP code.
pub fn fetch(id: AccountId, needed: Duration) -> Result<Fetched, ClientError> {
    let code = as_owner(|daemon| daemon.get(Target::Id(id), WhichCode::Current))?;
    let left = code.validity.and_then(|validity| text::ends_within(validity, needed));
    Ok(left.map_or(Fetched::Ready(code.into()), Fetched::EndsIn))
}

/// Where a copy goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clipboard {
    Desktop,
    /// The terminal at the user's end of an SSH connection, by OSC 52.
    Terminal,
}

/// What to tell the user about a copy. It never holds the code.
pub struct Receipt {
    pub(crate) headline: String,
    pub detail: String,
}

impl Clipboard {
    pub(crate) fn find() -> Result<Self, ClipboardError> {
        if desktop::is_present() {
            Ok(Self::Desktop)
        } else if has_remote_terminal() {
            Ok(Self::Terminal)
        } else {
            Err(ClipboardError::Missing)
        }
    }

    /// The desktop's clipboard is cleared after `clear_after`, unless that is zero or something
    /// else has been copied since.
    pub fn copy(self, code: &Code, clear_after: Duration) -> Result<Receipt, ClipboardError> {
        let label = text::label(&code.account.details);
        if self == Self::Desktop {
            match keeper::start(&code.code, clear_after) {
                Ok(()) => {
                    let headline = format!("Copied the code for {label}");
                    return Ok(Receipt { headline, detail: lifetime(code.validity) });
                }
                // A display that an earlier login left in the environment, as happens in tmux.
                Err(_) if has_remote_terminal() => {}
                Err(reason) => return Err(ClipboardError::Refused(reason)),
            }
        }
        send_to_terminal(&code.code).map_err(|cause| {
            ClipboardError::Refused(format!("cannot write to the terminal: {cause}"))
        })?;
        // A terminal does not say whether it obeyed, so this does not claim a copy.
        Ok(Receipt {
            headline: format!("Sent the code for {label} to your terminal"),
            detail: format!(
                "{} Pasting needs a terminal that allows OSC 52.",
                lifetime(code.validity)
            ),
        })
    }
}

/// Puts a key or a token on the desktop's clipboard, with the care that a code gets.
pub fn secret(text: &SecretText, clear_after: Duration) -> Result<(), ClipboardError> {
    keeper::start(text, clear_after).map_err(ClipboardError::Refused)
}

fn has_remote_terminal() -> bool {
    ["SSH_TTY", "SSH_CONNECTION"].iter().any(|name| env::var_os(name).is_some())
        && terminal::controlling_terminal().is_ok()
}

fn send_to_terminal(code: &SecretText) -> io::Result<()> {
    let sequence =
        Zeroizing::new(format!("\x1b]52;c;{}\x07", BASE64.encode(code.expose().as_bytes())));
    // Held so that this cannot land inside a frame that another thread is drawing.
    let _screen = io::stdout().lock();
    terminal::controlling_terminal()?.write_all(sequence.as_bytes())
}

fn lifetime(validity: Option<Validity>) -> String {
    let Some(validity) = validity else { return "Valid for one use.".to_owned() };
    match text::whole_seconds(text::time_until(validity.from)) {
        0 => format!("Valid for {} s.", text::seconds_left(validity)),
        wait => format!("Valid in {wait} s, for {} s.", validity.until - validity.from),
    }
}

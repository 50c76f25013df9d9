//! Where PINs and passwords come from.

use std::io::{self, BufRead, IsTerminal, Read};

use flauth_otp::SecretText;
use zeroize::Zeroizing;

use super::{Failure, prompt::Prompt};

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

    /// The terminal to ask on, unless the answers are piped in.
    pub(crate) fn prompt(self) -> Option<Prompt> {
        Prompt::open().filter(|_| !self.is_piped())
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

//! `flauth-desktop`: the window, the picker, and the listener for the picker's shortcut.
//!
//! `window` and `picker` show and ask. What both need is in `shared`, and what they do is in the
//! client's `tasks`.

#[macro_use]
mod words;

mod listener;
mod picker;
mod shared;
mod system;
mod ui;
mod window;

use std::{
    env,
    io::{self, IsTerminal, Write},
    process::ExitCode,
    time::Instant,
};

use flauth_client::{
    ServiceFiles,
    system::{desktop, dialog, terminal},
    tasks::settings,
    text,
};
use flauth_common::{Paths, logging};
use tracing::level_filters::LevelFilter;

use crate::{system::display, window::Wish};

const USAGE: &str = "\
Flauth's window

Usage:
  flauth-desktop          Open the window
  flauth-desktop import   Open it at the import
  flauth-desktop LINK     Ask whether to add the account of an otpauth:// link
  flauth-desktop pick     Open the picker, which types a code where you were
  flauth-desktop --help | --version

`flauthctl shortcut install` puts the picker on a global shortcut.
FLAUTH_LOG=debug logs to standard error.";

/// Runs `flauth-desktop` with the process's arguments and environment.
pub fn main(service_files: &'static ServiceFiles) -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let words: Vec<_> = arguments.iter().map(|word| word.to_string_lossy()).collect();
    let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
    let wish = match words[..] {
        [] => Some(Wish::Accounts),
        ["import"] => Some(Wish::Import),
        [link] if link.to_ascii_lowercase().starts_with("otpauth") => Some(Wish::Link(link.into())),
        ["pick"] => None,
        ["listen", keys] | ["listen", keys, _] => return listener::run(keys, arguments.get(2)),
        ["-h" | "--help"] => return print(USAGE),
        ["-V" | "--version"] => {
            return print(concat!("flauth-desktop ", env!("CARGO_PKG_VERSION")));
        }
        // Not repeated, as it could be a secret.
        _ => {
            terminal::borrow_for_last_words();
            let _ = writeln!(io::stderr(), "flauth-desktop: that is not understood.\n\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    logging::start(env!("CARGO_CRATE_NAME"), LevelFilter::WARN);
    tracing::info!(version = env!("CARGO_PKG_VERSION"), is_picker = wish.is_none(), "started");
    display::hasten();
    display::on_breakdown(complain);
    let run = || {
        let paths = Paths::from_env().map_err(|error| text::sentence(&error))?;
        // The daemon warns of a file that cannot be read.
        let settings = settings::load(&paths).unwrap_or_default();
        words::choose(&settings.window.language);
        match wish {
            Some(wish) => window::run(paths, settings, service_files, wish),
            None => picker::run(&paths, settings),
        }
    };
    let Err(reason) = run() else { return ExitCode::SUCCESS };
    complain(&reason);
    ExitCode::FAILURE
}

fn print(text: &str) -> ExitCode {
    terminal::borrow_for_last_words();
    writeln!(io::stdout(), "{text}").map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

/// A launcher shows nobody the standard error.
fn complain(reason: &str) {
    let _ = writeln!(io::stderr(), "flauth-desktop: {reason}");
    if !io::stderr().is_terminal() && desktop::is_present() {
        let started = Instant::now();
        dialog::tell(reason, || started.elapsed().as_secs() > 60);
    }
}

//! `flauth-tray`. Its menu and behaviour are here; `platform::tray` draws them.

mod behaviour;
mod icon;
pub(crate) mod menu;
mod unlock;

use std::{process::ExitCode, sync::mpsc};

use clap::Parser;

use self::{behaviour::Message, menu::Menu};
use crate::{
    cli::output,
    live::Snapshot,
    pinentry,
    platform::{clipboard, desktop, service, tray},
    text,
};

/// Flauth's tray icon: click an account to copy its code
#[derive(Parser)]
#[command(
    name = "flauth-tray",
    version,
    after_help = "To start it at login: flauthctl service install --tray"
)]
struct Arguments {}

/// Runs `flauth-tray` with the process's arguments and environment.
pub fn main() -> ExitCode {
    if let Some(outcome) = service::launch_at_login() {
        return outcome;
    }
    Arguments::parse();
    let (sender, messages) = mpsc::channel();
    let clicks = sender.clone();
    let result = tray::run(
        Menu::new(&Snapshot::Stopped(None), None),
        move |action| drop(clicks.send(Message::Clicked(action))),
        move |panel| behaviour::run(panel, sender, &messages),
    );
    let Err(reason) = result else { return ExitCode::SUCCESS };
    output::say(format_args!("flauth-tray: {}", text::printable(&reason)));
    ExitCode::FAILURE
}

/// For `flauthctl doctor`: each subject, with what is fine or else the trouble and its remedy.
pub(crate) fn checks() -> Vec<(String, Result<String, String>)> {
    type Check = fn() -> Result<String, String>;
    let checks: [(&str, Check); 3] = [
        ("tray host", tray::check),
        ("clipboard", clipboard::check),
        ("pinentry", pinentry::check),
    ];
    let run = |(subject, check): (&str, Check)| {
        let unneeded = || Ok("not needed, as there is no desktop here".to_owned());
        (subject.to_owned(), if desktop::is_present() { check() } else { unneeded() })
    };
    checks.map(run).into()
}

//! `flauth-tray`. Its menu and behaviour are here; `platform::tray` draws them.

mod behaviour;
mod icon;
pub(crate) mod menu;
mod unlock;

use std::{process::ExitCode, sync::mpsc, thread};

use clap::Parser;

use self::{
    behaviour::Message,
    menu::{Menu, Notice},
};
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
struct Arguments {
    /// Say on the screen where the icon is, or why there is none. The launcher entry does this
    #[arg(long)]
    show: bool,
}

/// Runs `flauth-tray` with the process's arguments and environment.
pub fn main() -> ExitCode {
    if let Some(outcome) = service::launch_at_login() {
        return outcome;
    }
    let Arguments { show } = Arguments::parse();
    let (sender, messages) = mpsc::channel();
    let clicks = sender.clone();
    let result = tray::run(
        Menu::new(&Snapshot::Stopped(None), None),
        move |action| drop(clicks.send(Message::Clicked(action))),
        move |panel| {
            if show {
                point_to_icon(panel);
            }
            behaviour::run(panel, sender, &messages);
        },
    );
    let Err(reason) = result else { return ExitCode::SUCCESS };
    output::say(format_args!("flauth-tray: {}", text::printable(&reason)));
    if show {
        explain(&tray::check().err().unwrap_or(reason));
    }
    ExitCode::FAILURE
}

fn point_to_icon(panel: &tray::Panel) {
    match tray::check() {
        Ok(_) => {
            panel.notify(Notice::plain("Flauth is in the tray", "Click its padlock for a code."))
        }
        // The icon appears if a panel comes meanwhile.
        Err(reason) => drop(thread::spawn(move || explain(&reason))),
    }
}

fn explain(reason: &str) {
    pinentry::tell(&format!(
        "Flauth lives in the tray, and {reason}.\n\nIn a terminal, flauthctl gives your codes too."
    ));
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

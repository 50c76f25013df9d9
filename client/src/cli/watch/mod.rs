//! `flauthctl watch`: the live list.

mod app;
mod draw;
mod gate;
mod list;
mod screen;

use std::{
    io::{self, IsTerminal},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use flauth_common::{Error, State};

use self::{
    app::{App, Flow, Message},
    screen::Screen,
};
use crate::{
    cli::{Failure, Input, Session},
    tasks::unlock,
};

const KEYS: &str = "\
Keys:
  Up, Down   select
  Enter      copy the code
  Tab        copy the next code
  Ctrl-R     reveal or hide all codes
  Ctrl-L     lock the vault
  Esc        clear the filter, or leave";

/// Show a live list of codes: type to filter, Enter to copy
///
/// The vault stays open while the list has the focus and is in use.
#[derive(Default, clap::Args)]
#[command(after_help = KEYS)]
pub(crate) struct Watch {
    /// The filter to start with
    query: Vec<String>,
}

impl Watch {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        if !io::stdout().is_terminal() {
            return Err(Failure::usage(
                "the live list needs a terminal. For a script, use `flauthctl list --codes`",
            ));
        }
        let mut session = Session::open(input)?;
        let status = session.status()?;
        // A missing or damaged vault is reported here, and one without a PIN is opened.
        let asks_itself =
            unlock::takes_typing(status.methods) && !input.is_piped() && !input.uses_dialog();
        if !asks_itself {
            session.open_and_hold()?;
        } else if status.state != State::Unlocked
            && let Err(error) = session.ready_keyring(status.methods)?
            && !status.methods.passphrase
        {
            return Err(Error::Keyring(error).into());
        }

        let (sender, messages) = mpsc::channel();
        let mut app = App::new(self.query.join(" "), sender.clone(), &messages);
        drop(session);
        let mut screen = Screen::enter().map_err(Failure::cannot("use the terminal"))?;
        thread::spawn(move || {
            while let Ok(event) = crossterm::event::read() {
                let _ = sender.send(Message::Terminal(event));
            }
            let _ = sender.send(Message::TerminalClosed);
        });
        run(&mut app, &mut screen, &messages).map_err(Failure::cannot("use the terminal"))
    }
}

fn run(app: &mut App, screen: &mut Screen, messages: &Receiver<Message>) -> io::Result<()> {
    loop {
        app.tick(draw::list_height(screen.height()?));
        screen.draw(|frame| draw::draw(frame, app))?;
        let first = messages.recv_timeout(app.next_tick().unwrap_or(Duration::MAX));
        // A burst of keys is drawn once.
        for message in first.into_iter().chain(messages.try_iter()) {
            match app.handle(message) {
                Flow::Continue => {}
                Flow::Suspend => {
                    screen.suspend()?;
                    app.touch();
                }
                Flow::Quit => return Ok(()),
            }
        }
    }
}

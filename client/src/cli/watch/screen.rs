//! Taking the terminal over, and giving it back however the program ends.

use std::{
    io::{self, BufWriter, Stdout, StdoutLock},
    panic,
};

use crossterm::{
    cursor::Show,
    event::{DisableBracketedPaste, DisableFocusChange, EnableBracketedPaste, EnableFocusChange},
    execute,
    terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen},
};
use ratatui::{Frame, Terminal, backend::CrosstermBackend};

use crate::system::signals;

pub(super) struct Screen(Terminal<CrosstermBackend<BufWriter<Stdout>>>);

impl Screen {
    pub(super) fn enter() -> io::Result<Self> {
        signals::before_termination(give_back)?;
        let report_panic = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            drop(give_back());
            report_panic(info);
        }));
        let screen = Self(Terminal::new(CrosstermBackend::new(BufWriter::new(io::stdout())))?);
        take_over()?;
        Ok(screen)
    }

    pub(super) fn height(&self) -> io::Result<u16> {
        Ok(self.0.size()?.height)
    }

    /// Sends only the cells that changed.
    pub(super) fn draw(&mut self, draw: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        let _whole_frame = io::stdout().lock();
        self.0.draw(draw).map(drop)
    }

    pub(super) fn suspend(&mut self) -> io::Result<()> {
        self.draw(|_| {})?;
        drop(give_back());
        signals::suspend();
        take_over()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        drop(give_back());
    }
}

fn take_over() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        Clear(ClearType::All),
        EnableFocusChange,
        EnableBracketedPaste
    )
}

/// Nothing more is drawn while the result is held.
fn give_back() -> StdoutLock<'static> {
    let mut output = io::stdout().lock();
    // Cleared first, for terminals that have no second screen.
    let _ = execute!(
        output,
        DisableBracketedPaste,
        DisableFocusChange,
        Clear(ClearType::All),
        LeaveAlternateScreen,
        Show
    );
    let _ = terminal::disable_raw_mode();
    output
}

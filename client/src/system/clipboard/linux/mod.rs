//! The clipboard under X11 and Wayland, where a selection lives in the process that owns it.

mod data_control;
mod wl_copy;
mod x11;

use std::{
    ffi::OsStr,
    io::{self, Read},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use flauth_otp::SecretText;

use crate::system::desktop;

/// For how long the display may take to accept a copy.
const PATIENCE: Duration = Duration::from_secs(15);
/// A selection that is lost this soon, with its text unchanged, went to a clipboard manager.
const TAKEOVER_TIME: Duration = Duration::from_secs(2);
/// For how long the empty text that clears a code stays on offer.
const HANDOVER_TIME: Duration = Duration::from_secs(5);
const KEEPER_VARIABLES: [&str; 7] = [
    "DISPLAY",
    "XAUTHORITY",
    "WAYLAND_DISPLAY",
    "XDG_RUNTIME_DIR",
    "HOME",
    "PATH",
    "LD_LIBRARY_PATH",
];
const SILENT: &str = "the display does not answer. Try again";

pub(crate) fn keeper_needs(variable: &OsStr) -> bool {
    KEEPER_VARIABLES.iter().any(|name| *name == variable)
}

/// A code that is on the clipboard.
pub(crate) struct Placed {
    code: SecretText,
    /// `None` where `wl-copy` owns the selection.
    owned: Option<(Selection, Ownership)>,
}

/// For the keeper alone. It returns once the code can be pasted.
pub(crate) fn place(code: SecretText) -> Result<Placed, String> {
    // The terminal may close before the user has pasted.
    let _ = rustix::process::setsid();
    let owned = match in_time(route)? {
        Route::X11 => Some(Selection::X11.take(&code)?),
        Route::DataControl => Some(Selection::DataControl.take(&code)?),
        // wl-copy takes the focus, so it is only for a compositor that ignores Xwayland's copies.
        Route::Xwayland if x11::is_taken_up(&code) => Some(Selection::X11.take(&code)?),
        Route::Xwayland | Route::WlCopy => wl_copy::copy(&code).map(|()| None)?,
    };
    Ok(Placed { code, owned })
}

impl Placed {
    /// Returns when the process should exit.
    pub(crate) fn keep(self, clear_after: Option<Duration>) {
        let Self { code, owned } = self;
        let (started, limit) = (Instant::now(), clear_after.unwrap_or(Duration::MAX));
        let Some((selection, ownership)) = owned else {
            if clear_after.is_some() {
                thread::sleep(limit);
                wl_copy::clear(&code);
            }
            return;
        };
        if !ownership.lasts(limit) {
            let is_still_there = || {
                let code = code.clone();
                within(PATIENCE, move || selection.holds(&code)) == Some(true)
            };
            if clear_after.is_none() || started.elapsed() > TAKEOVER_TIME || !is_still_there() {
                return;
            }
            thread::sleep(limit.saturating_sub(started.elapsed()));
            if !is_still_there() {
                return;
            }
        }
        // Exiting would not do: GNOME and clipboard managers bring back what they last read from
        // an owner that exits. They get empty text, and time to read it.
        selection.own(SecretText::default()).lasts(HANDOVER_TIME);
    }
}

/// How a copy would be made, without making one.
pub(crate) fn check() -> Result<String, String> {
    let description = in_time(|| match route()? {
        Route::X11 => x11::connect().map(|()| "X11"),
        Route::DataControl => Ok("Wayland"),
        Route::Xwayland => Ok("Wayland, through Xwayland"),
        Route::WlCopy => wl_copy::check(),
    });
    description.map(str::to_owned)
}

enum Route {
    X11,
    DataControl,
    /// GNOME lets only the focused window copy, but takes up whatever an X11 program copies.
    Xwayland,
    WlCopy,
}

fn route() -> Result<Route, String> {
    Ok(if !desktop::is_wayland() {
        x11::connect().map(|()| Route::X11)?
    } else if data_control::is_offered()? {
        Route::DataControl
    } else if x11::connect().is_ok() {
        Route::Xwayland
    } else {
        Route::WlCopy
    })
}

/// A selection that this process can own.
#[derive(Clone, Copy)]
enum Selection {
    X11,
    DataControl,
}

/// The channel closes when the selection is no longer ours.
struct Ownership(Receiver<()>);

impl Ownership {
    fn lasts(&self, time: Duration) -> bool {
        self.0.recv_timeout(time) == Err(RecvTimeoutError::Timeout)
    }
}

impl Selection {
    /// Owns it, and waits until a paste would give the code.
    fn take(self, code: &SecretText) -> Result<(Self, Ownership), String> {
        let code = code.clone();
        in_time(move || {
            let ownership = self.own(code.clone());
            loop {
                // In this order, as a clipboard manager may take the code over at once.
                let is_ours = ownership.lasts(Duration::from_millis(2));
                if self.holds(&code) {
                    return Ok((self, ownership));
                } else if !is_ours {
                    return Err("another program took the clipboard. Try again".to_owned());
                }
            }
        })
    }

    fn own(self, text: SecretText) -> Ownership {
        let (owning, lost) = mpsc::channel();
        thread::spawn(move || {
            match self {
                Self::X11 => x11::serve(text),
                Self::DataControl => data_control::serve(&text),
            }
            drop(owning);
        });
        Ownership(lost)
    }

    fn holds(self, code: &SecretText) -> bool {
        match self {
            Self::X11 => x11::holds(code),
            Self::DataControl => data_control::holds(code),
        }
    }
}

/// The keeper exits after a time-out, so work that was left running copies nothing later.
fn in_time<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, String> + Send + 'static,
) -> Result<T, String> {
    within(PATIENCE, work).unwrap_or_else(|| Err(SILENT.to_owned()))
}

/// For calls that have no time limit of their own. `None` leaves the work running.
fn within<T: Send + 'static>(
    limit: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    receiver.recv_timeout(limit).ok()
}

fn reads_as(pasted: impl Read, code: &SecretText) -> bool {
    let limit = code.expose().len() as u64 + 1;
    io::read_to_string(pasted.take(limit)).is_ok_and(|text| text == code.expose())
}

//! The clipboard under X11 and Wayland, where a selection lives in the process that owns it.
//! Errors are reasons to show the user.

use std::{
    ffi::OsStr,
    io::{self, Read, Write},
    process::{Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::{Duration, Instant},
};

use arboard::SetExtLinux;
use flauth_otp::SecretText;
use wl_clipboard_rs::{copy, paste, utils};

use super::desktop;

/// For how long the display may take to accept a copy.
const PATIENCE: Duration = Duration::from_secs(15);
const DISPLAY_CHECK_INTERVAL: Duration = Duration::from_secs(2);
const KEEPER_VARIABLES: [&str; 7] = [
    "DISPLAY",
    "XAUTHORITY",
    "WAYLAND_DISPLAY",
    "XDG_RUNTIME_DIR",
    "HOME",
    "PATH",
    "LD_LIBRARY_PATH",
];
const SILENT: &str = "the display does not answer. Try again, or run `flauthctl doctor`";

pub(crate) fn keeper_needs(variable: &OsStr) -> bool {
    KEEPER_VARIABLES.iter().any(|name| *name == variable)
}

/// A code that is on the clipboard.
pub(crate) enum Placed {
    /// This process owns the selection, and the channel closes when it stops owning it.
    Owned(Receiver<()>),
    ByWlCopy(SecretText),
}

/// For the keeper alone. It returns once the code can be pasted.
pub(crate) fn place(code: SecretText) -> Result<Placed, String> {
    // The terminal may close before the user has pasted.
    let _ = rustix::process::setsid();
    desktop::within(PATIENCE, move || match route()? {
        Route::X11 => own_x11(&code).map_err(x11_trouble),
        Route::DataControl => own_wayland(&code),
        Route::WlCopy => wl_copy(code.expose()).map(|()| Placed::ByWlCopy(code)),
    })
    .unwrap_or_else(|| Err(SILENT.to_owned()))
}

impl Placed {
    /// Returns when the process should exit, which drops the selection only if it is still ours.
    pub(crate) fn keep(self, clear_after: Option<Duration>) {
        match (self, clear_after) {
            (Self::Owned(replaced), limit) => {
                let _ = replaced.recv_timeout(limit.unwrap_or(Duration::MAX));
            }
            (Self::ByWlCopy(_), None) => {}
            (Self::ByWlCopy(code), Some(limit)) => {
                thread::sleep(limit);
                desktop::within(PATIENCE, move || clear_by_wl_copy(&code));
            }
        }
    }
}

/// How a copy would be made, without making one.
pub(crate) fn check() -> Result<String, String> {
    let description = || match route()? {
        Route::X11 => arboard::Clipboard::new().map(|_| "X11").map_err(x11_trouble),
        Route::DataControl => Ok("Wayland"),
        Route::WlCopy if desktop::is_installed("wl-copy") => Ok("Wayland, through wl-copy"),
        Route::WlCopy => Err(wl_copy_trouble("is not installed")),
    };
    desktop::within(PATIENCE, description)
        .unwrap_or_else(|| Err(SILENT.to_owned()))
        .map(str::to_owned)
}

enum Route {
    X11,
    DataControl,
    /// For compositors that let only the focused window copy, such as GNOME's.
    WlCopy,
}

/// A Wayland session never falls back to X11, where its programs might not see the copy.
fn route() -> Result<Route, String> {
    use utils::PrimarySelectionCheckError::{SocketOpenError, WaylandConnection};
    if !desktop::is_wayland() {
        return Ok(Route::X11);
    }
    match utils::is_primary_selection_supported() {
        Ok(_) => Ok(Route::DataControl),
        Err(SocketOpenError(_) | WaylandConnection(_)) => {
            Err("cannot reach the Wayland compositor. Check WAYLAND_DISPLAY".to_owned())
        }
        Err(_) => Ok(Route::WlCopy),
    }
}

fn own_x11(code: &SecretText) -> Result<Placed, arboard::Error> {
    let (mut owner, mut reader) = (arboard::Clipboard::new()?, arboard::Clipboard::new()?);
    // Owning it from the start keeps the check below from waiting on the previous owner.
    owner.set().exclude_from_history().text("")?;
    let (served, mut probe) = (code.clone(), arboard::Clipboard::new()?);
    let serve = move || {
        let (owning, replaced) = mpsc::channel();
        thread::spawn(move || {
            owning.send(owner.set().exclude_from_history().wait().text(served.expose()))
        });
        // arboard's wait does not end when the display does.
        while replaced.recv_timeout(DISPLAY_CHECK_INTERVAL).is_err() && probe.get_text().is_ok() {}
    };
    serve_and_confirm(serve, || reader.get_text().is_ok_and(|text| text == code.expose()))
        .ok_or(arboard::Error::ClipboardOccupied)
}

fn x11_trouble(error: arboard::Error) -> String {
    match error {
        arboard::Error::ClipboardOccupied => "another program took the clipboard. Try again",
        _ => "cannot reach the X11 display. Check DISPLAY and XAUTHORITY",
    }
    .to_owned()
}

fn own_wayland(code: &SecretText) -> Result<Placed, String> {
    let source = copy::Source::Bytes(code.expose().as_bytes().into());
    let serve = move || {
        let mut options = copy::Options::new();
        options.foreground(true).sensitive(true);
        drop(options.copy(source, copy::MimeType::Text));
    };
    let can_be_pasted = || {
        let (clipboard, seat) = (paste::ClipboardType::Regular, paste::Seat::Unspecified);
        paste::get_contents(clipboard, seat, paste::MimeType::Text)
            .is_ok_and(|(pasted, _)| holds(pasted, code))
    };
    serve_and_confirm(serve, can_be_pasted)
        .ok_or_else(|| "the compositor did not take the copy. Try again".to_owned())
}

/// Runs `serve`, which lasts as long as the selection is ours, and waits until a paste would work.
fn serve_and_confirm(
    serve: impl FnOnce() + Send + 'static,
    mut can_be_pasted: impl FnMut() -> bool,
) -> Option<Placed> {
    let (serving, replaced) = mpsc::channel();
    let server = thread::spawn(move || {
        serve();
        drop(serving);
    });
    let started = Instant::now();
    while !server.is_finished() && started.elapsed() < PATIENCE {
        thread::sleep(Duration::from_millis(2));
        if can_be_pasted() {
            return Some(Placed::Owned(replaced));
        }
    }
    // A clipboard manager may have taken the code over at once.
    can_be_pasted().then_some(Placed::Owned(replaced))
}

fn holds(pasted: impl Read, code: &SecretText) -> bool {
    let limit = code.expose().len() as u64 + 1;
    io::read_to_string(pasted.take(limit)).is_ok_and(|text| text == code.expose())
}

/// `wl-copy` exits once the selection is set, and leaves a process of its own to serve it.
fn wl_copy(text: &str) -> Result<(), String> {
    let run = || {
        let help = Command::new("wl-copy").arg("--help").output()?;
        let can_mark = String::from_utf8_lossy(&help.stdout).contains("--sensitive");
        let mut command = Command::new("wl-copy");
        command.args(["--type", "text/plain"]).args(can_mark.then_some("--sensitive"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
        let written = child.stdin.take().map(|mut input| input.write_all(text.as_bytes()));
        let status = child.wait()?;
        if status.success() { written.transpose().map(|_| status) } else { Ok(status) }
    };
    match run() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(wl_copy_trouble(&format!("failed ({status})"))),
        Err(cause) => Err(wl_copy_trouble(&format!("cannot be run: {cause}"))),
    }
}

fn wl_copy_trouble(what: &str) -> String {
    format!("this desktop needs wl-copy, which {what}. Install or update wl-clipboard")
}

fn clear_by_wl_copy(code: &SecretText) {
    let mut command = Command::new("wl-paste");
    let Ok(mut paste) = command.arg("--no-newline").stdout(Stdio::piped()).spawn() else { return };
    if paste.stdout.take().is_some_and(|pasted| holds(pasted, code)) {
        // Not `--clear`: a compositor that preserves the clipboard would put the code back.
        let _ = wl_copy("");
    }
    let _ = paste.wait();
}

//! Scratch homes, and the real parts that tests run beside the programs.

mod bus;
mod field;
mod home;
mod login;
mod memory;
mod output;
mod process;
mod raw;
mod screen;
mod seat;
mod swtpm;
mod tmux;

use std::{
    thread,
    time::{Duration, Instant, SystemTime, UNIX_EPOCH},
};

pub(crate) use self::{
    bus::{Bus, Keyring},
    field::Field,
    home::Home,
    login::{Desktop, GNOME_WAYLAND, GNOME_X11, Login, PLASMA_WAYLAND, PLASMA_X11, User},
    memory::Memory,
    output::Output,
    process::{Process, Run},
    raw::Raw,
    screen::Screen,
    seat::Seat,
    swtpm::Swtpm,
    tmux::Tmux,
};

pub(crate) const FLAUTHCTL: &str = env!("CARGO_BIN_EXE_flauthctl");
pub(crate) const WINDOW: &str = env!("CARGO_BIN_EXE_flauth-desktop");
pub(crate) const FLAUTHD: &str = env!("CARGO_BIN_EXE_flauthd");

pub(crate) const PASSPHRASE: &str = "correct horse 42";
pub(crate) const SECRET: &str = "NNSXG5DSMVWC2NBS";
pub(crate) const GITHUB: &str = "otpauth://totp/GitHub:ana?secret=NNSXG5DSMVWC2NBS&issuer=GitHub";

/// Generous, as it only bounds how long a failing test takes.
const PATIENCE: Duration = Duration::from_secs(90);

/// Polls until `probe` gives something.
#[track_caller]
pub(crate) fn wait_for<T>(what: &str, probe: impl FnMut() -> Option<T>) -> T {
    poll(probe).unwrap_or_else(|| panic!("timed out waiting for {what}"))
}

#[track_caller]
pub(crate) fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    wait_for(what, || condition().then_some(()));
}

fn poll<T>(mut probe: impl FnMut() -> Option<T>) -> Option<T> {
    let started = Instant::now();
    while started.elapsed() < PATIENCE {
        if let Some(found) = probe() {
            return Some(found);
        }
        thread::sleep(Duration::from_millis(40));
    }
    None
}

pub(crate) fn unix_now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs()
}

/// The codes of a time-based URI from the second `since` until now, one of which must be the one
/// that a program gave in that time.
pub(crate) fn codes_since(uri: &str, since: u64) -> Vec<String> {
    let account = flauth_otp::uri::parse(uri).unwrap();
    let mut codes: Vec<_> = (since..=unix_now())
        .map(|time| account.code_at(time).unwrap().expose().to_owned())
        .collect();
    codes.dedup();
    codes
}

//! A sign of life during slow work.

use std::{
    io::{self, IsTerminal, Write},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use super::output;

/// Quicker work needs no sign.
const DELAY: Duration = Duration::from_millis(400);
const FRAME: Duration = Duration::from_millis(120);

/// Runs `work`. If it takes a while, a terminal gets a spinner and a log gets one line.
pub(crate) fn during<T>(activity: &str, work: impl FnOnce() -> T) -> T {
    thread::scope(|scope| {
        let (_working, finished) = mpsc::channel();
        // With no thread to spare, the work is still done.
        let _ = thread::Builder::new().spawn_scoped(scope, move || show(activity, &finished));
        work()
    })
}

fn show(activity: &str, finished: &Receiver<()>) {
    let started = Instant::now();
    let goes_on_after = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !goes_on_after(DELAY) {
        return;
    } else if !io::stderr().is_terminal() {
        return output::say(format_args!("{activity}..."));
    }
    for spinner in r"|/-\".chars().cycle() {
        let _ = write!(io::stderr(), "\r{spinner} {activity}... {} s", started.elapsed().as_secs());
        if !goes_on_after(FRAME) {
            break;
        }
    }
    let _ = write!(io::stderr(), "\r\x1b[K");
}

//! The last resort, for a compositor with neither data control nor Xwayland. `wl-copy` and
//! `wl-paste` open a window there, and wait until it has the focus.

use std::{
    io::{self, Write},
    process::{Child, Command, ExitStatus, Stdio},
    thread,
    time::{Duration, Instant},
};

use flauth_otp::SecretText;

use crate::system::desktop;

const FOCUS_LIMIT: Duration = Duration::from_secs(5);

pub(super) fn check() -> Result<&'static str, String> {
    if desktop::is_installed("wl-copy") {
        Ok("Wayland, through wl-copy, which takes the focus for a moment. Xwayland would not")
    } else {
        Err(trouble("is not installed"))
    }
}

pub(super) fn copy(code: &SecretText) -> Result<(), String> {
    match start(code.expose()).and_then(finish_or_kill) {
        Ok(Some(status)) if status.success() => Ok(()),
        Ok(Some(status)) => Err(trouble(&format!("failed ({status})"))),
        Ok(None) => {
            Err("wl-copy did not get the focus. Close the overview or menu, and try again"
                .to_owned())
        }
        Err(cause) => Err(trouble(&format!("cannot be run: {cause}"))),
    }
}

/// It waits for the focus for as long as that takes.
pub(super) fn clear(code: &SecretText) {
    let mut command = Command::new("wl-paste");
    let Ok(mut paste) = command.arg("--no-newline").stdout(Stdio::piped()).spawn() else { return };
    if paste.stdout.take().is_some_and(|pasted| super::reads_as(pasted, code)) {
        // Not `--clear`: a compositor that preserves the clipboard would put the code back.
        let _ = start("").and_then(|mut copy| copy.wait());
    }
    let _ = paste.wait();
}

/// `wl-copy` exits once the selection is set, and leaves a process of its own to serve it.
fn start(text: &str) -> io::Result<Child> {
    let help = Command::new("wl-copy").arg("--help").output()?;
    let can_mark = String::from_utf8_lossy(&help.stdout).contains("--sensitive");
    let mut command = Command::new("wl-copy");
    command.args(["--type", "text/plain"]).args(can_mark.then_some("--sensitive"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
    // If it does not read, its exit status says why.
    let _ = child.stdin.take().map(|mut input| input.write_all(text.as_bytes()));
    Ok(child)
}

/// Left alone, it would copy the code after we have said that it did not.
fn finish_or_kill(mut child: Child) -> io::Result<Option<ExitStatus>> {
    let started = Instant::now();
    while started.elapsed() < FOCUS_LIMIT {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        thread::sleep(Duration::from_millis(5));
    }
    child.kill()?;
    Ok(Some(child.wait()?).filter(ExitStatus::success))
}

fn trouble(what: &str) -> String {
    format!(
        "without Xwayland this desktop needs wl-copy, which {what}. Install xwayland or wl-clipboard"
    )
}

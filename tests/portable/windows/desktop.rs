//! The session's messages, the dialog, the clipboard and the tray.

use std::{
    os::windows::process::CommandExt,
    process::{self, Stdio},
    ptr::{null, null_mut},
};

use arboard::Clipboard;
use widestring::U16CString;
use windows_sys::{
    Win32::{
        Foundation::{HWND, LPARAM},
        System::{
            Console::{
                AllocConsole, FreeConsole, GetConsoleProcessList, GetStdHandle, STD_ERROR_HANDLE,
                STD_OUTPUT_HANDLE, SetStdHandle,
            },
            DataExchange::{IsClipboardFormatAvailable, RegisterClipboardFormatW},
            Threading::DETACHED_PROCESS,
        },
        UI::WindowsAndMessaging::{
            ES_PASSWORD, FindWindowExW, GWL_STYLE, GetWindowLongW, GetWindowThreadProcessId, IDOK,
            IsWindowVisible, PBT_APMSUSPEND, PostMessageW, SendMessageW, WM_COMMAND,
            WM_POWERBROADCAST, WM_SETTEXT, WM_WTSSESSION_CHANGE, WTS_SESSION_LOCK,
            WTS_SESSION_UNLOCK,
        },
    },
    core::PCWSTR,
    w,
};

use super::Running;
use crate::{
    home::{CODES, FLAUTHCTL, Home, PASSPHRASE, eventually},
    output::Output,
};

const TRAY: &str = env!("CARGO_BIN_EXE_flauth-tray");

/// The top-level window of that class in that process, if there is one.
fn window(class: PCWSTR, pid: u64) -> Option<HWND> {
    let (mut window, mut owner) = (null_mut(), 0);
    // SAFETY: the class is terminated, and a window that has gone only makes the calls fail.
    unsafe {
        loop {
            window = FindWindowExW(null_mut(), window, class, null());
            GetWindowThreadProcessId(window, &mut owner);
            if window.is_null() || u64::from(owner) == pid {
                return (!window.is_null()).then_some(window);
            }
        }
    }
}

/// Waits for the process's PIN dialog, and answers it.
fn type_in_dialog(pid: u32, answer: &str) {
    let answer = U16CString::from_str(answer).unwrap();
    // SAFETY: the texts are terminated, and outlive the calls.
    unsafe {
        let shown =
            || window(w!("#32770"), pid.into()).filter(|dialog| IsWindowVisible(*dialog) != 0);
        let dialog = eventually("the dialog", shown);
        let field = FindWindowExW(dialog, null_mut(), w!("Edit"), null());
        assert_ne!(GetWindowLongW(field, GWL_STYLE) & ES_PASSWORD, 0);
        SendMessageW(field, WM_SETTEXT, 0, answer.as_ptr() as LPARAM);
        PostMessageW(dialog, WM_COMMAND, IDOK as usize, 0);
    }
}

#[test]
fn a_session_lock_and_a_suspend_each_lock_the_vault() {
    let home = Home::unlocked();
    let pid = home.status()["pid"].as_u64().unwrap();
    let daemon = window(w!("flauthd"), pid).unwrap();
    // SAFETY: none of these messages carries a pointer.
    let send = |message, event: u32| unsafe { SendMessageW(daemon, message, event as usize, 0) };
    for (message, event) in
        [(WM_WTSSESSION_CHANGE, WTS_SESSION_LOCK), (WM_POWERBROADCAST, PBT_APMSUSPEND)]
    {
        send(WM_WTSSESSION_CHANGE, WTS_SESSION_UNLOCK);
        assert_eq!(home.status()["state"], "unlocked");
        send(message, event);
        eventually("the lock", || (home.status()["state"] == "locked").then_some(()));
        assert_eq!(home.status()["pid"], pid);
        home.unlock(PASSPHRASE).ok();
    }
}

#[test]
#[ignore = "wine: opens a window"]
fn the_dialog_hides_what_is_typed_and_unlocks() {
    let home = Home::unlocked();
    home.ctl(&["lock"]).ok();
    let mut command = home.command(FLAUTHCTL);
    let mut asking =
        Running(command.args(["unlock", "--pinentry"]).stderr(Stdio::null()).spawn().unwrap());
    type_in_dialog(asking.0.id(), PASSPHRASE);
    assert!(eventually("the exit", || asking.0.try_wait().unwrap()).success());
    assert_eq!(home.status()["state"], "unlocked");
}

#[test]
#[ignore = "wine: changes the clipboard"]
fn a_copy_stays_out_of_the_history_and_is_cleared() {
    let (home, mut clipboard) = (Home::unlocked(), Clipboard::new().unwrap());
    let copy = |clear_after: &str| {
        home.configure(&format!(
            "[lock]\ngrace = '1h'\n[clipboard]\nclear_after = '{clear_after}'"
        ));
        home.ctl(&["stop"]).ok();
        home.unlock(PASSPHRASE).ok();
        home.ctl(&["get", "finch", "--copy"]).says(0, "Copied");
    };
    copy("0s");
    assert_eq!(clipboard.get_text().unwrap(), CODES[0]);
    // SAFETY: the name is terminated.
    let excluded = unsafe {
        IsClipboardFormatAvailable(RegisterClipboardFormatW(w!(
            "ExcludeClipboardContentFromMonitorProcessing"
        )))
    };
    assert_ne!(excluded, 0);
    copy("1s");
    let is_empty = |read| matches!(read, Err(arboard::Error::ContentNotAvailable));
    eventually("the clipboard to clear", || is_empty(clipboard.get_text()).then_some(()));
}

#[test]
#[ignore = "wine: shows a tray icon"]
fn the_tray_shows_one_icon_and_starts_the_daemon() {
    let home = Home::new();
    let tray = Running(home.command(TRAY).spawn().unwrap());
    eventually("the icon", || window(w!("tray_icon_app"), tray.0.id().into()));
    eventually("the daemon", || home.paths().data.join("lockout").exists().then_some(()));
    Output::of(&mut home.command(TRAY), "").fails(1, "already running");
}

fn shares_console(pid: u32) -> bool {
    let mut attached = [0; 256];
    // SAFETY: the list has that length.
    unsafe { GetConsoleProcessList(attached.as_mut_ptr(), 256) };
    attached.contains(&pid)
}

/// Without a terminal, Wine gives a program only the semblance of a console.
fn ensure_console() {
    if !shares_console(process::id()) {
        // SAFETY: no call takes a pointer, and the report goes on to handles that stay open.
        unsafe {
            let streams = [STD_OUTPUT_HANDLE, STD_ERROR_HANDLE].map(|it| (it, GetStdHandle(it)));
            FreeConsole();
            AllocConsole();
            for (stream, handle) in streams {
                SetStdHandle(stream, handle);
            }
        }
    }
}

/// Closing a terminal ends every process that shares its console.
#[test]
#[ignore = "wine: shows a tray icon"]
fn the_tray_keeps_off_its_starters_console() {
    ensure_console();
    let home = Home::new();
    // As Windows starts every windowed program. Wine would pass the console on.
    let tray = Running(home.command(TRAY).creation_flags(DETACHED_PROCESS).spawn().unwrap());
    eventually("the icon", || window(w!("tray_icon_app"), tray.0.id().into()));
    eventually("the daemon", || home.paths().data.join("lockout").exists().then_some(()));
    assert_eq!([process::id(), tray.0.id()].map(shares_console), [true, false]);
}

//! Hearing that the user has left, through a window that is never shown.
#![expect(unsafe_code, reason = "the Win32 API")]

use std::{
    io, process,
    ptr::{null, null_mut},
    sync::atomic::Ordering,
};

use flauth_system::win32::checked;
use windows_sys::{
    Win32::{
        Foundation::{HWND, LPARAM, LRESULT, WPARAM},
        System::{
            LibraryLoader::GetModuleHandleW,
            Power::RegisterSuspendResumeNotification,
            RemoteDesktop::{
                NOTIFY_FOR_ALL_SESSIONS, NOTIFY_FOR_THIS_SESSION, ProcessIdToSessionId,
                WTSRegisterSessionNotification,
            },
        },
        UI::WindowsAndMessaging::{
            CreateWindowExW, DEVICE_NOTIFY_WINDOW_HANDLE, DefWindowProcW, DispatchMessageW,
            GetMessageW, KillTimer, MSG, PBT_APMSUSPEND, RegisterClassW, SetTimer, WM_CLOSE,
            WM_ENDSESSION, WM_POWERBROADCAST, WM_TIMER, WM_WTSSESSION_CHANGE, WNDCLASSW,
            WTS_CONSOLE_DISCONNECT, WTS_REMOTE_DISCONNECT, WTS_SESSION_LOCK, WTS_SESSION_LOGOFF,
        },
    },
    w,
};

use super::{HEARS_THE_SYSTEM, lock_and_wait};
use crate::system::screen_lock::Departure;

/// Where services run, and with them SSH logins. It has no screen of its own to lock.
const SERVICE_SESSION: u32 = 0;
const RETRY_TIMER: usize = 1;
const RETRY_MILLISECONDS: u32 = 10_000;

pub(crate) fn subscribe() -> io::Result<()> {
    let window = create_window()?;
    // Without this, a machine with Modern Standby does not say that it sleeps.
    // SAFETY: the window is this thread's, and lasts as long as the process.
    unsafe { RegisterSuspendResumeNotification(window, DEVICE_NOTIFY_WINDOW_HANDLE) };
    follow_session(window)
}

/// Just after the system starts this can fail for a while, so a failure sets a timer to try again.
fn follow_session(window: HWND) -> io::Result<()> {
    let mut session = SERVICE_SESSION;
    // SAFETY: the window is this thread's, and the timer has no function to call.
    unsafe {
        KillTimer(window, RETRY_TIMER);
        ProcessIdToSessionId(process::id(), &mut session);
        let whose = if session == SERVICE_SESSION {
            NOTIFY_FOR_ALL_SESSIONS
        } else {
            NOTIFY_FOR_THIS_SESSION
        };
        checked(WTSRegisterSessionNotification(window, whose)).inspect_err(|_| {
            SetTimer(window, RETRY_TIMER, RETRY_MILLISECONDS, None);
        })
    }
}

/// For the thread that subscribed. It returns only if the system stops delivering.
pub(crate) fn deliver_events() {
    let mut message = MSG::default();
    // SAFETY: the one call fills the message that the other reads.
    unsafe {
        while GetMessageW(&mut message, null_mut(), 0, 0) > 0 {
            DispatchMessageW(&message);
        }
    }
}

/// A top-level one, since broadcasts pass a message-only window by.
fn create_window() -> io::Result<HWND> {
    let name = w!("flauthd");
    // SAFETY: the name is static and terminated, and the other pointers may be null.
    let window = unsafe {
        let program = GetModuleHandleW(null());
        RegisterClassW(&WNDCLASSW {
            lpfnWndProc: Some(on_message),
            hInstance: program,
            lpszClassName: name,
            ..WNDCLASSW::default()
        });
        CreateWindowExW(0, name, name, 0, 0, 0, 0, 0, null_mut(), null_mut(), program, null())
    };
    if window.is_null() { Err(io::Error::last_os_error()) } else { Ok(window) }
}

unsafe extern "system" fn on_message(
    window: HWND,
    message: u32,
    event: WPARAM,
    detail: LPARAM,
) -> LRESULT {
    match (message, event as u32) {
        (WM_POWERBROADCAST, PBT_APMSUSPEND) => lock_and_wait(Departure::Suspend),
        (
            WM_WTSSESSION_CHANGE,
            WTS_SESSION_LOCK | WTS_SESSION_LOGOFF | WTS_CONSOLE_DISCONNECT | WTS_REMOTE_DISCONNECT,
        )
        | (WM_ENDSESSION, 1..) => lock_and_wait(Departure::ScreenLock),
        (WM_TIMER, _) => HEARS_THE_SYSTEM.store(follow_session(window).is_ok(), Ordering::Relaxed),
        // `taskkill` sends this, and without its window the daemon would go on deaf.
        (WM_CLOSE, _) => return 0,
        _ => {}
    }
    // SAFETY: these are the arguments that the system gave.
    unsafe { DefWindowProcW(window, message, event, detail) }
}

//! What the tray needs of the taskbar: a message loop, and balloons.
#![expect(unsafe_code, reason = "the Win32 API")]

use std::{
    ops::{ControlFlow, Range},
    ptr::{null, null_mut},
};

use tray_icon::TrayIcon;
use windows_sys::{
    Win32::{
        System::Threading::{GetCurrentThreadId, INFINITE},
        UI::{
            Shell::{NIF_INFO, NIIF_NOSOUND, NIM_MODIFY, NOTIFYICONDATAW, Shell_NotifyIconW},
            WindowsAndMessaging::{
                DispatchMessageW, FindWindowW, GetSystemMetrics, MSG, MWMO_INPUTAVAILABLE,
                MsgWaitForMultipleObjectsEx, PM_REMOVE, PeekMessageW, PostThreadMessageW,
                QS_ALLINPUT, SM_CXSMICON, SetProcessDPIAware, TranslateMessage, WM_NULL,
            },
        },
    },
    w,
};

use crate::system::panel::Notice;

/// tray-icon numbers its icons from a counter, and does not say which number one got.
const ICON_NUMBERS: Range<u32> = 0..8;

/// Makes [`run_events`] take a turn, from any thread.
#[derive(Clone, Copy)]
pub(crate) struct Waker(u32);

impl Waker {
    pub(crate) fn for_this_thread() -> Self {
        // SAFETY: it takes nothing and cannot fail.
        Self(unsafe { GetCurrentThreadId() })
    }

    pub(crate) fn wake(self) {
        // SAFETY: the message carries nothing.
        unsafe { PostThreadMessageW(self.0, WM_NULL, 0, 0) };
    }
}

/// Takes a turn whenever the queue is empty: after a click has been delivered, and never under an
/// open menu, whose own loop would swallow the waker's message.
pub(crate) fn run_events(
    mut turn: impl FnMut() -> ControlFlow<Result<(), String>>,
) -> Result<(), String> {
    // SAFETY: it takes nothing. Without it the menu is blurred on a dense screen.
    unsafe { SetProcessDPIAware() };
    let mut message = MSG::default();
    loop {
        // SAFETY: the first call fills the message that the others read.
        unsafe {
            while PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                TranslateMessage(&message);
                DispatchMessageW(&message);
            }
        }
        if let ControlFlow::Break(result) = turn() {
            return result;
        }
        // SAFETY: with no handles, it waits for a message alone.
        unsafe {
            MsgWaitForMultipleObjectsEx(0, null(), INFINITE, QS_ALLINPUT, MWMO_INPUTAVAILABLE)
        };
    }
}

pub(crate) fn icon_size() -> u8 {
    // SAFETY: it takes a number and gives one.
    u8::try_from(unsafe { GetSystemMetrics(SM_CXSMICON) }).unwrap_or(u8::MAX).max(16)
}

/// `None` takes the last one away.
pub(crate) fn show_notice(icon: &TrayIcon, notice: Option<&Notice>) {
    let mut balloon = NOTIFYICONDATAW {
        cbSize: size_of::<NOTIFYICONDATAW>() as u32,
        hWnd: icon.window_handle(),
        uFlags: NIF_INFO,
        dwInfoFlags: NIIF_NOSOUND,
        ..NOTIFYICONDATAW::default()
    };
    if let Some(Notice { headline, detail, .. }) = notice {
        (balloon.szInfoTitle, balloon.szInfo) = (terminated(headline), terminated(detail));
    }
    for number in ICON_NUMBERS {
        balloon.uID = number;
        // SAFETY: the struct has its size set and its texts terminated.
        if unsafe { Shell_NotifyIconW(NIM_MODIFY, &balloon) } != 0 {
            break;
        }
    }
}

pub(crate) fn check() -> Result<String, String> {
    // SAFETY: the name is static and terminated.
    match unsafe { FindWindowW(w!("Shell_TrayWnd"), null()) }.is_null() {
        false => Ok("the taskbar shows tray icons".to_owned()),
        true => Err("there is no taskbar to show tray icons. Start Explorer".to_owned()),
    }
}

/// As much of the text as fits.
fn terminated<const UNITS: usize>(text: &str) -> [u16; UNITS] {
    let mut units = text.encode_utf16().take(UNITS - 1);
    std::array::from_fn(|_| units.next().unwrap_or(0))
}

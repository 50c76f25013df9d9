//! The window in front.
#![expect(unsafe_code, reason = "the Win32 API")]

use std::{io, os::windows::io::AsRawHandle, ptr::null_mut};

use flauth_system::win32::{self, checked};
use windows_sys::Win32::{
    Foundation::HWND,
    Security::{
        GetSidSubAuthority, GetTokenInformation, TOKEN_MANDATORY_LABEL, TOKEN_QUERY,
        TokenIntegrityLevel,
    },
    System::Threading::{OpenProcess, OpenProcessToken, PROCESS_QUERY_LIMITED_INFORMATION},
    UI::{
        Input::KeyboardAndMouse::{GetAsyncKeyState, VK_CONTROL, VK_LWIN, VK_MENU, VK_RWIN},
        WindowsAndMessaging::{
            GetClassNameW, GetForegroundWindow, GetWindowThreadProcessId, IsWindowVisible,
        },
    },
};

/// The desktop and the taskbar, which is in front after a click on the tray's icon.
const SHELL: [&str; 7] = [
    "Progman",
    "WorkerW",
    "Shell_TrayWnd",
    "Shell_SecondaryTrayWnd",
    "NotifyIconOverflowWindow",
    "TopLevelWindowForOverflowXamlIsland",
    "tray_icon_app",
];

pub(super) fn current() -> Option<isize> {
    let mut class = [0; 64];
    // SAFETY: the buffer has that length, and with no window the calls only fail.
    let (front, is_visible, length) = unsafe {
        let front = GetForegroundWindow();
        (front, IsWindowVisible(front) != 0, GetClassNameW(front, class.as_mut_ptr(), 64))
    };
    let class = String::from_utf16_lossy(class.get(..usize::try_from(length).ok()?)?);
    (is_visible && !SHELL.contains(&class.as_str())).then_some(front as isize)
}

/// Windows drops keys, unreported, that are for a program with more rights than ours.
pub(super) fn takes_keys(window: isize) -> bool {
    let mut owner = 0;
    // SAFETY: it writes the id, and for a window that has gone it only fails.
    unsafe { GetWindowThreadProcessId(window as HWND, &mut owner) };
    matches!((integrity(owner), integrity(std::process::id())), (Ok(its), Ok(ours)) if its <= ours)
}

fn integrity(pid: u32) -> io::Result<u32> {
    // A `TOKEN_MANDATORY_LABEL`, and after it room for the longest SID.
    let mut answer = [0usize; 32];
    let (mut token, mut size) = (null_mut(), size_of_val(&answer) as u32);
    // SAFETY: both handles are new, and the buffer has that size and a pointer's alignment. Once
    // filled, it starts with a label whose SID lies within it and has the level as its one part.
    unsafe {
        let process = win32::owned(OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, 0, pid))?;
        checked(OpenProcessToken(process.as_raw_handle(), TOKEN_QUERY, &mut token))?;
        let (token, answer) = (win32::owned(token)?, answer.as_mut_ptr().cast());
        checked(GetTokenInformation(
            token.as_raw_handle(),
            TokenIntegrityLevel,
            answer,
            size,
            &mut size,
        ))?;
        Ok(*GetSidSubAuthority((*answer.cast::<TOKEN_MANDATORY_LABEL>()).Label.Sid, 0))
    }
}

/// Windows does that as the picker closes.
pub(super) fn give_back(_: isize) {}

pub(super) fn is_modifier_held() -> bool {
    // SAFETY: it takes any number.
    let is_down = |key: u16| unsafe { GetAsyncKeyState(key.into()) } < 0;
    [VK_CONTROL, VK_MENU, VK_LWIN, VK_RWIN].into_iter().any(is_down)
}

//! The tick count, which goes on through sleep and hibernation.

use std::time::Duration;

use windows_sys::Win32::System::SystemInformation::GetTickCount64;

pub(crate) use crate::platform::windows_and_macos::timer::Timer;

pub(crate) fn uptime() -> Duration {
    // SAFETY: it takes nothing and cannot fail.
    Duration::from_millis(unsafe { GetTickCount64() })
}

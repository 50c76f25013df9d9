//! A timer on the clock that counts sleep, for systems whose waits do not count it.
#![expect(unsafe_code, reason = "the system's clocks")]

use std::{future, io, time::Duration};

/// After the machine wakes, a deadline that has passed is noticed within this.
const STEP: Duration = Duration::from_secs(1);

pub(crate) struct Timer;

impl Timer {
    pub(crate) fn new() -> io::Result<Self> {
        Ok(Self)
    }

    /// With no deadline it waits for ever, and causes no wake-up.
    pub(crate) async fn wait_until(&self, deadline: Option<Duration>) -> io::Result<()> {
        let Some(deadline) = deadline else { return future::pending().await };
        while uptime() < deadline {
            tokio::time::sleep(deadline.saturating_sub(uptime()).min(STEP)).await;
        }
        Ok(())
    }
}

/// `CLOCK_MONOTONIC_RAW` goes on here while the machine sleeps, unlike `Instant`.
#[cfg(target_os = "macos")]
pub(crate) fn uptime() -> Duration {
    let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it writes to `now` alone, and cannot fail for a clock that exists.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC_RAW, &mut now) };
    Duration::from_secs(now.tv_sec.unsigned_abs())
        + Duration::from_nanos(now.tv_nsec.unsigned_abs())
}

/// The tick count goes on through sleep and hibernation.
#[cfg(windows)]
pub(crate) fn uptime() -> Duration {
    // SAFETY: it takes nothing and cannot fail.
    Duration::from_millis(unsafe {
        windows_sys::Win32::System::SystemInformation::GetTickCount64()
    })
}

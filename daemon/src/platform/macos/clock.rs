//! `CLOCK_MONOTONIC_RAW`, which here goes on while the machine sleeps, unlike `Instant`.

use std::time::Duration;

pub(crate) use crate::platform::windows_and_macos::timer::Timer;

pub(crate) fn uptime() -> Duration {
    let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it writes to `now` alone, and cannot fail for a clock that exists.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC_RAW, &mut now) };
    Duration::from_secs(now.tv_sec.unsigned_abs())
        + Duration::from_nanos(now.tv_nsec.unsigned_abs())
}

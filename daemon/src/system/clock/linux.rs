//! `CLOCK_BOOTTIME`, which unlike `Instant` goes on while the machine sleeps.
#![expect(unsafe_code, reason = "the timer's registration")]

use std::{io, os::fd::OwnedFd, time::Duration};

use rustix::time::{
    ClockId, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, clock_gettime,
    timerfd_create, timerfd_settime,
};
use tokio::io::{Interest, unix::AsyncFd};

pub(crate) fn uptime() -> Duration {
    Duration::try_from(clock_gettime(ClockId::Boottime)).unwrap_or_default()
}

pub(crate) struct Timer(AsyncFd<OwnedFd>);

impl Timer {
    pub(crate) fn new() -> io::Result<Self> {
        let flags = TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK;
        let timer = timerfd_create(TimerfdClockId::Boottime, flags)?;
        // SAFETY: the `OwnedFd` moves into the registration and is never replaced, so the
        // descriptor stays open and the same for as long as it is registered.
        Ok(Self(unsafe { AsyncFd::register_with_interest(timer, Interest::READABLE) }?))
    }

    /// With no deadline it waits for ever, and causes no wake-up.
    pub(crate) async fn wait_until(&self, uptime: Option<Duration>) -> io::Result<()> {
        let disarmed = Timespec::default();
        let it_value = uptime.map_or(Ok(disarmed), Timespec::try_from).map_err(io::Error::other)?;
        let setting = Itimerspec { it_interval: disarmed, it_value };
        timerfd_settime(&self.0, TimerfdTimerFlags::ABSTIME, &setting)?;
        let read = |timer: &OwnedFd| Ok(rustix::io::read(timer, &mut [0u8; 8])?);
        self.0.async_io(Interest::READABLE, read).await.map(drop)
    }
}

//! A timer on the clock that counts sleep, for systems whose waits do not count it.

use std::{future, io, time::Duration};

use crate::platform::uptime;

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

//! Noticing that the daemon starts. Connecting never starts one here, so trying is harmless.

use std::{io, thread, time::Duration};

use flauth_common::Paths;

use crate::system::endpoint;

const INTERVAL: Duration = Duration::from_secs(1);

pub(crate) struct Starts(Paths);

impl Starts {
    pub(crate) fn watch(paths: &Paths) -> io::Result<Self> {
        Ok(Self(paths.clone()))
    }

    /// Returns once a daemon listens, and fails once the vault's folder has gone.
    pub(crate) fn wait(self) -> io::Result<()> {
        loop {
            thread::sleep(INTERVAL);
            self.0.data.metadata()?;
            if let Ok(Some(_)) = endpoint::connect(&self.0.endpoint) {
                return Ok(());
            }
        }
    }
}

/// Taken for granted, which at worst delays the next connection by a second.
pub(crate) fn exits_soon(_pid: u32) -> bool {
    true
}

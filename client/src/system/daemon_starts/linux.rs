//! Noticing that the daemon exits or starts, without polling.

use std::{io, mem::MaybeUninit, os::fd::OwnedFd};

use flauth_common::Paths;
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    fs::inotify::{self, CreateFlags, ReadFlags, Reader, WatchFlags},
    io::retry_on_intr,
    process::{Pid, PidfdFlags, pidfd_open},
};

/// Every daemon opens this file as it starts. Its socket would not do, as systemd's stays put.
const LOCK_FILE: &str = "flauthd.lock";
const EXIT_LIMIT: Timespec = Timespec { tv_sec: 3, tv_nsec: 0 };

pub(crate) struct Starts(OwnedFd);

impl Starts {
    pub(crate) fn watch(paths: &Paths) -> io::Result<Self> {
        let events = inotify::init(CreateFlags::CLOEXEC)?;
        inotify::add_watch(&events, paths.data.join(LOCK_FILE), WatchFlags::OPEN)?;
        Ok(Self(events))
    }

    /// Returns once a daemon has begun to start since the watch was set.
    pub(crate) fn wait(self) -> io::Result<()> {
        let mut buffer = [MaybeUninit::uninit(); 512];
        let mut reader = Reader::new(&self.0, &mut buffer);
        let happened = retry_on_intr(|| reader.next().map(|event| event.events()))?;
        if happened.contains(ReadFlags::OPEN) {
            Ok(())
        } else {
            Err(io::ErrorKind::NotFound.into())
        }
    }
}

/// Whether the process is gone, or goes within a few seconds.
pub(crate) fn exits_soon(pid: u32) -> bool {
    let pid = i32::try_from(pid).ok().and_then(Pid::from_raw);
    let Some(Ok(process)) = pid.map(|pid| pidfd_open(pid, PidfdFlags::empty())) else {
        return true;
    };
    retry_on_intr(|| poll(&mut [PollFd::new(&process, PollFlags::IN)], Some(&EXIT_LIMIT))) != Ok(0)
}

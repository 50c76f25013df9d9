//! Reading a program's memory, which takes root.

use std::{
    fs::{self, File},
    os::unix::{fs::FileExt, net::UnixStream},
};

use flauth_otp::Secret;
use memchr::memmem;

use super::Home;

/// Every writable mapping of a process, one after another.
pub(crate) struct Memory(Vec<u8>);

impl Memory {
    pub(crate) fn of_daemon(home: &Home) -> Self {
        // Asking for the status would replace a dead daemon with one that never held a secret.
        UnixStream::connect(home.paths().endpoint).expect("the daemon still runs");
        Self::of(home, home.status()["pid"].as_u64().unwrap() as u32)
    }

    pub(crate) fn of(home: &Home, pid: u32) -> Self {
        let memory = File::open(format!("/proc/{pid}/mem")).unwrap();
        let mut image = Vec::new();
        for mapping in fs::read_to_string(format!("/proc/{pid}/maps")).unwrap().lines() {
            let (range, access) = mapping.split_once(' ').unwrap();
            let (start, end) = range.split_once('-').unwrap();
            let [start, end] =
                [start, end].map(|address| u64::from_str_radix(address, 16).unwrap());
            if access.starts_with("rw") {
                let mut bytes = vec![0; (end - start) as usize];
                // A thread that has just ended takes its stack with it.
                let _ = memory.read_exact_at(&mut bytes, start);
                image.extend(bytes);
            }
        }
        let image = Self(image);
        assert!(image.holds(home.paths().data.to_str().unwrap()), "the memory was not read");
        image
    }

    pub(crate) fn holds(&self, needle: impl AsRef<[u8]>) -> bool {
        memmem::find(&self.0, needle.as_ref()).is_some()
    }

    /// Whether it holds an account's key as base32, raw, or padded for HMAC.
    pub(crate) fn holds_secret(&self, base32: &str) -> bool {
        let secret = Secret::from_base32(base32).unwrap();
        let masked = |pad: u8| secret.expose().iter().map(|byte| byte ^ pad).collect::<Vec<_>>();
        self.holds(base32) || [0, 0x36, 0x5c].into_iter().any(|pad| self.holds(masked(pad)))
    }
}

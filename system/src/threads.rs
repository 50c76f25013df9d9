//! Threads that leave no secret on their stacks.

use std::{io, num::NonZero, thread};

use rayon::ThreadPoolBuilder;

/// Overwrites what finished calls left on this thread's stack, such as copies of keys.
pub fn wipe_stack() {
    zeroize::zeroize_stack::<{ 256 * 1024 }>();
}

/// Runs `work`, and then [`wipe_stack`].
pub fn wiping_stack<T>(work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn in_own_frame<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    let result = in_own_frame(work);
    wipe_stack();
    result
}

/// Runs `work` so that Argon2 within it fills up to `lanes` lanes at once.
///
/// Without this, Argon2 would use rayon's global threads. Those stay, and their stacks keep
/// blocks from which a guess is cheaper to check than by the whole derivation.
pub fn for_lanes<T: Send>(lanes: u32, work: impl FnOnce() -> T + Send) -> io::Result<T> {
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    ThreadPoolBuilder::new()
        .num_threads(cores.min(lanes as usize).max(1))
        .build_scoped(|thread| wiping_stack(|| thread.run()), |pool| pool.install(work))
        .map_err(io::Error::other)
}

#[cfg(test)]
#[cfg(target_os = "linux")]
mod tests {
    use std::{
        cell::Cell,
        fs::File,
        hint::black_box,
        os::unix::fs::FileExt,
        sync::mpsc::{self, Sender},
    };

    use super::*;

    /// Long enough that later calls overwrite only its end.
    const LEFT: [u8; 8192] = [0xa5; 8192];

    /// Reads a place as its thread ends. Any later, libc may have given those pages back.
    struct LastLook(u64, Sender<Vec<u8>>);

    impl Drop for LastLook {
        fn drop(&mut self) {
            let mut found = vec![0; LEFT.len()];
            File::open("/proc/self/mem").unwrap().read_exact_at(&mut found, self.0).unwrap();
            self.1.send(found).unwrap();
        }
    }

    #[test]
    fn no_thread_s_stack_keeps_what_the_work_left() {
        thread_local!(static AT_END: Cell<Option<LastLook>> = const { Cell::new(None) });
        let (sender, looks) = mpsc::channel();
        let leave = move |_: rayon::BroadcastContext| {
            let place = black_box(&mut { LEFT }).as_ptr() as u64;
            AT_END.set(Some(LastLook(place, sender.clone())));
        };
        for_lanes(4, || rayon::broadcast(leave)).unwrap();
        let threads = thread::available_parallelism().unwrap().get().min(4);
        let stacks: Vec<_> = looks.iter().collect();
        assert_eq!(stacks.len(), threads);
        for found in stacks {
            assert!(!found.windows(32).any(|bytes| bytes == &LEFT[..32]));
        }
    }
}

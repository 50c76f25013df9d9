//! What a sync server sends: a listing, or a machine's file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| flauth_daemon::fuzz_remote(bytes));

//! The start of a vault file, under a checksum that fits.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| flauth_daemon::fuzz_vault_header(bytes));

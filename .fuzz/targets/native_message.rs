//! What a browser sends to the native host.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| flauth_client::browser::fuzz_native_message(bytes));

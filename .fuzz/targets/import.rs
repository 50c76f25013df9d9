//! Whatever a file yields is an account that gives a code.
#![no_main]

use flauth_otp::import::{self, Body, File};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(File { body: Body::Plain(contents), .. }) = import::read(bytes, None) {
        for account in contents.into_accounts() {
            account.validate().unwrap();
            account.code_at(59).unwrap();
        }
    }
});

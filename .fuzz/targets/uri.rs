//! Whatever parses as a URI gives a code, and is written and read back as the same account.
#![no_main]

use flauth_otp::uri;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(account) = uri::parse(text) {
        assert_eq!(account.code_at(59).unwrap().expose().len(), usize::from(account.params.digits));
        assert_eq!(uri::parse(uri::format(&account).expose()), Ok(account));
    }
});

//! Whatever decodes as a message survives a round trip.
#![no_main]

use flauth_proto::{Error, Hello, Reply, Request, frame};

macro_rules! round_trip {
    ($body:expr, $($kind:ty),*) => {$(
        if let Ok(message) = frame::decode::<$kind>($body) {
            let mut bytes = Vec::new();
            frame::encode(&message, &mut bytes).unwrap();
            let body = frame::read(&mut &bytes[..]).unwrap();
            assert_eq!(frame::decode::<$kind>(&body).unwrap(), message);
        }
    )*};
}

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    round_trip!(body, Hello, Request, Result<Reply, Error>);
});

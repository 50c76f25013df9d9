//! Whatever decodes as a message survives a round trip.
#![no_main]

use flauth_common::edge::Dialect;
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
    let _ = Dialect::read_answer(body);
    if let Some(request) = { Dialect::POSITIONAL }.read_request(body) {
        let mut frame = Vec::new();
        Dialect::NAMED.write_request(&request, &mut frame).unwrap();
        assert_eq!({ Dialect::POSITIONAL }.read_request(&frame[4..]), Some(request));
    }
});

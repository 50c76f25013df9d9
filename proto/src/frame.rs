//! Frames: a 32-bit little-endian length, then that many bytes of bincode.

use std::io::{self, Read};

use serde::{Serialize, de::DeserializeOwned};
use zeroize::Zeroizing;

/// The largest body, in bytes.
pub const MAX_BODY: usize = 32 * 1024 * 1024;

/// bincode counts decoded sizes, and a one-byte length decodes to eight.
const DECODE_LIMIT: usize = 2 * MAX_BODY;

/// Why a frame cannot be written or read.
#[derive(Debug, thiserror::Error)]
pub enum FrameError {
    /// The body exceeds [`MAX_BODY`].
    #[error("the message is larger than 32 MiB")]
    TooLarge,
    /// The body is not the expected message. No detail is kept, as it could quote a secret.
    #[error("the message is not understood")]
    Malformed,
    /// The connection failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Appends a message's frame to `buffer`, which is unchanged after an error.
pub fn encode(message: &impl Serialize, buffer: &mut Vec<u8>) -> Result<(), FrameError> {
    let body = bincode::serde::encode_to_vec(message, bincode::config::standard())
        .map(Zeroizing::new)
        .map_err(|_| FrameError::Malformed)?;
    let length = u32::try_from(body.len()).map_err(|_| FrameError::TooLarge)?.to_le_bytes();
    body_length(length)?;
    buffer.extend_from_slice(&length);
    buffer.extend_from_slice(&body);
    Ok(())
}

/// The length that a frame's first four bytes announce.
pub fn body_length(prefix: [u8; 4]) -> Result<usize, FrameError> {
    usize::try_from(u32::from_le_bytes(prefix))
        .ok()
        .filter(|length| *length <= MAX_BODY)
        .ok_or(FrameError::TooLarge)
}

/// Decodes a whole body.
pub fn decode<T: DeserializeOwned>(body: &[u8]) -> Result<T, FrameError> {
    match decode_start(body)? {
        (message, used) if used == body.len() => Ok(message),
        _ => Err(FrameError::Malformed),
    }
}

/// The protocol version at the start of a `Hello` or `Welcome` of any release.
pub fn protocol_version(body: &[u8]) -> Result<u32, FrameError> {
    Ok(decode_start(body)?.0)
}

/// Reads one frame from a blocking stream, and gives its body.
pub fn read(stream: &mut impl Read) -> Result<Zeroizing<Vec<u8>>, FrameError> {
    let mut prefix = [0; 4];
    stream.read_exact(&mut prefix)?;
    let mut body = Zeroizing::new(vec![0; body_length(prefix)?]);
    stream.read_exact(&mut body)?;
    Ok(body)
}

fn decode_start<T: DeserializeOwned>(body: &[u8]) -> Result<(T, usize), FrameError> {
    let config = bincode::config::standard().with_limit::<DECODE_LIMIT>();
    bincode::serde::decode_from_slice(body, config).map_err(|_| FrameError::Malformed)
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::Request;

    #[test]
    fn oversized_claims_are_refused() {
        assert!(matches!(read(&mut &[0xff; 4][..]), Err(FrameError::TooLarge)));
        let huge_string = [253, 255, 255, 255, 255, 255, 255, 255, 127];
        assert!(matches!(decode::<String>(&huge_string), Err(FrameError::Malformed)));
    }

    #[test]
    fn trailing_bytes_are_refused() {
        assert_eq!(decode::<Request>(&[1]).unwrap(), Request::Status);
        assert!(matches!(decode::<Request>(&[1, 0]), Err(FrameError::Malformed)));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            cases: 2000,
            ..ProptestConfig::default()
        })]

        #[test]
        fn whatever_decodes_survives_a_round_trip(body in proptest::collection::vec(0..30u8, 0..8)) {
            if let Ok(request) = decode::<Request>(&body) {
                let mut frame = Vec::new();
                encode(&request, &mut frame).unwrap();
                prop_assert_eq!(decode::<Request>(&read(&mut &frame[..]).unwrap()).unwrap(), request);
            }
        }
    }
}

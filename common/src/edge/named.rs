//! The named form: one byte that no positional message starts with, and then MessagePack.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use zeroize::Zeroizing;

use super::Answer;
use crate::{
    Error, Reply,
    frame::{self, FrameError},
};

const MARK: u8 = 129;
/// No message is half as deep. Without a limit, a hostile one would overflow the stack.
const MAX_DEPTH: usize = 32;

#[derive(Serialize, Deserialize)]
struct Envelope<A> {
    answer: A,
    /// The words of the answer's errors, for a client that cannot decode one of them.
    words: BTreeSet<String>,
}

pub(super) fn is_named(body: &[u8]) -> bool {
    body.first() == Some(&MARK)
}

pub(super) fn write_answer(answer: &Answer, frames: &mut Vec<u8>) -> Result<(), FrameError> {
    let errors = answer.as_ref().map_or_else(|error| vec![error.clone()], Reply::errors);
    write(&Envelope { answer, words: errors.iter().map(Error::to_string).collect() }, frames)
}

pub(super) fn read_answer(body: &[u8]) -> Result<Answer, FrameError> {
    read(body).map(|Envelope { answer, .. }| answer).or_else(|unknown| {
        let words = Vec::from_iter(read::<Envelope<serde::de::IgnoredAny>>(body)?.words).join(". ");
        if words.is_empty() { Err(unknown) } else { Ok(Err(Error::Newer { words })) }
    })
}

pub(super) fn write(message: &impl Serialize, frames: &mut Vec<u8>) -> Result<(), FrameError> {
    let body = body(message)?;
    let length = u32::try_from(body.len()).map_err(|_| FrameError::TooLarge)?.to_le_bytes();
    frame::body_length(length)?;
    frames.extend_from_slice(&length);
    frames.extend_from_slice(&body);
    Ok(())
}

pub(super) fn body(message: &impl Serialize) -> Result<Zeroizing<Vec<u8>>, FrameError> {
    let mut body = Zeroizing::new(vec![MARK]);
    rmp_serde::encode::write_named(&mut *body, message).map_err(|_| FrameError::Malformed)?;
    Ok(body)
}

pub(super) fn read<T: DeserializeOwned>(body: &[u8]) -> Result<T, FrameError> {
    let mut reader = rmp_serde::Deserializer::from_read_ref(body.get(1..).unwrap_or_default());
    reader.set_max_depth(MAX_DEPTH);
    T::deserialize(&mut reader).map_err(|_| FrameError::Malformed)
}

//! The edge, where requests and answers become frames. Nothing else knows of earlier releases.
//!
//! The form of a client's request shows what it understands, and its answers have nothing newer.

mod named;
mod positional;

use self::positional::Release;
use crate::{Error, Reply, Request, frame::FrameError};

pub type Answer = Result<Reply, Error>;

/// What the other end of a connection understands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect(Option<Release>);

impl Dialect {
    /// Every release since 0.1.1 speaks it.
    pub const NAMED: Self = Self(None);
    /// A client speaks it until it shows more. Every daemon understands it.
    pub const POSITIONAL: Self = Self(Some(Release::First));

    /// `None` for a request that this release does not know.
    pub fn read_request(&mut self, body: &[u8]) -> Option<Request> {
        if named::is_named(body) {
            *self = Self::NAMED;
            return named::read(body).ok();
        }
        let (request, release) = positional::read_request(body).ok()?;
        self.0 = self.0.map(|shown| shown.max(release));
        Some(request)
    }

    pub fn write_answer(self, answer: Answer, frames: &mut Vec<u8>) -> Result<(), FrameError> {
        match self.0 {
            None => named::write_answer(&answer, frames),
            Some(release) => positional::write_answer(answer, release, frames),
        }
    }

    /// It fails with [`FrameError::Malformed`] if the dialect has no way to say the request.
    pub fn write_request(self, request: &Request, frames: &mut Vec<u8>) -> Result<(), FrameError> {
        match self.0 {
            None => named::write(request, frames),
            Some(_) => positional::write_request(request, frames),
        }
    }

    /// The answer, and the dialect that the daemon gave it in.
    pub fn read_answer(body: &[u8]) -> Result<(Answer, Self), FrameError> {
        Ok(match named::is_named(body) {
            true => (named::read_answer(body)?, Self::NAMED),
            false => (positional::read_answer(body)?, Self::POSITIONAL),
        })
    }
}

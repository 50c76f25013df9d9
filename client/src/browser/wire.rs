//! Native messaging: a 32-bit length in the machine's byte order, then that much JSON.

use std::io::{self, BufRead, Read, Write};

use serde::Serialize;
use zeroize::Zeroizing;

/// The most that Chromium sends.
const MAX_INCOMING: u32 = 64 << 20;
/// A browser ends a host that sends more.
const MAX_OUTGOING: u32 = 1 << 20;

/// The next message; `None` once the browser has hung up.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Zeroizing<Vec<u8>>>> {
    if input.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let cut_short = || io::Error::other("a message is cut short");
    let prefix = read_up_to(input, 4)?;
    let length = u32::from_ne_bytes(*prefix.first_chunk().ok_or_else(cut_short)?);
    if length > MAX_INCOMING {
        return Err(io::Error::other("a message is larger than the limit of 64 MiB"));
    }
    let body = read_up_to(input, length)?;
    if body.len() == length as usize { Ok(Some(body)) } else { Err(cut_short()) }
}

/// The buffer grows with what arrives, not with what is claimed.
fn read_up_to(input: &mut impl Read, length: u32) -> io::Result<Zeroizing<Vec<u8>>> {
    let mut bytes = Zeroizing::new(Vec::new());
    input.take(length.into()).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Writes one message, from any thread. `false` if it is too large, and nothing was written.
pub(super) fn send(message: &impl Serialize) -> io::Result<bool> {
    let body = Zeroizing::new(serde_json::to_vec(message)?);
    let Some(length) = u32::try_from(body.len()).ok().filter(|length| *length <= MAX_OUTGOING)
    else {
        return Ok(false);
    };
    let mut output = io::stdout().lock();
    output.write_all(&length.to_ne_bytes())?;
    output.write_all(&body)?;
    output.flush()?;
    Ok(true)
}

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
    let mut prefix = [0; 4];
    read_whole(input, &mut prefix)?;
    let length = u32::from_ne_bytes(prefix);
    if length > MAX_INCOMING {
        return Err(io::Error::other("a message is larger than the limit of 64 MiB"));
    }
    let mut body = Zeroizing::new(vec![0; length as usize]);
    read_whole(input, &mut body)?;
    Ok(Some(body))
}

fn read_whole(input: &mut impl Read, buffer: &mut [u8]) -> io::Result<()> {
    input.read_exact(buffer).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => io::Error::other("a message is cut short"),
        _ => error,
    })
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

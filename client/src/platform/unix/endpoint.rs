//! The client's end of the Unix socket.

use std::{
    io::{self, ErrorKind, Read},
    path::Path,
    time::Duration,
};

pub(crate) use interprocess::local_socket::Stream;
use interprocess::local_socket::{GenericFilePath, prelude::*, traits::StreamCommon};

/// `None` if nobody listens.
pub(crate) fn connect(path: &Path) -> io::Result<Option<Stream>> {
    match Stream::connect(path.to_fs_name::<GenericFilePath>()?) {
        Err(error)
            if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::ConnectionRefused) =>
        {
            Ok(None)
        }
        other => other.map(Some),
    }
}

pub(crate) fn is_same_user(stream: &Stream) -> bool {
    stream.peer_creds().is_ok_and(|peer| peer.euid() == Some(rustix::process::geteuid().as_raw()))
}

/// For how long a read may block.
pub(crate) fn set_patience(stream: &Stream, limit: Option<Duration>) -> io::Result<()> {
    match stream.set_recv_timeout(limit) {
        // macOS says this once the daemon has hung up, and then no read can block.
        Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(()),
        other => other,
    }
}

/// `None` if nothing has come yet.
pub(crate) fn try_read_byte(mut stream: &Stream) -> io::Result<Option<u8>> {
    let mut byte = [0];
    stream.set_nonblocking(true)?;
    let read = stream.read_exact(&mut byte);
    stream.set_nonblocking(false)?;
    match read {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
        other => other.map(|()| Some(byte[0])),
    }
}

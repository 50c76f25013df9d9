use std::{
    fs,
    io::{self, Read},
    os::fd::OwnedFd,
    path::Path,
};

use interprocess::{
    local_socket::{
        tokio::{Listener, Stream},
        traits::StreamCommon,
    },
    os::unix::{local_socket::ListenerOptionsExt, uds_local_socket},
};

pub(crate) use super::unix::is_same_user;
use super::unix::make_way;

/// The socket that systemd opened for this daemon.
pub(crate) struct InheritedListener(OwnedFd);

impl InheritedListener {
    pub(crate) fn take() -> io::Result<Option<Self>> {
        let listener = listenfd::ListenFd::from_env().take_unix_listener(0)?;
        Ok(listener.map(|listener| Self(listener.into())))
    }
}

/// Dropping the listener removes the socket, unless it is systemd's.
pub(crate) fn listen(path: &Path, inherited: Option<InheritedListener>) -> io::Result<Listener> {
    if let Some(InheritedListener(socket)) = inherited {
        return Ok(uds_local_socket::tokio::Listener::try_from(socket)?.into());
    }
    make_way(path)?.mode(0o600).create_tokio()
}

/// The names that the peer and its parent give themselves, such as `flauthctl from bash`.
pub(crate) fn peer_program(stream: &Stream) -> Option<String> {
    let (name, parent) = name_and_parent(stream.peer_creds().ok()?.pid()?)?;
    Some(
        name_and_parent(parent).map_or(name.clone(), |(parent, _)| format!("{name} from {parent}")),
    )
}

fn name_and_parent(pid: i32) -> Option<(String, i32)> {
    // "pid (name) state parent ...", where the name may hold anything.
    let mut start = [0; 128];
    let length = fs::File::open(format!("/proc/{pid}/stat")).ok()?.read(&mut start).ok()?;
    let stat = String::from_utf8_lossy(&start[..length]);
    let (name, rest) = stat.split_once('(')?.1.rsplit_once(')')?;
    Some((name.to_owned(), rest.split_whitespace().nth(1)?.parse().ok()?))
}

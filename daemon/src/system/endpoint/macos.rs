#![expect(unsafe_code, reason = "libSystem, Core Foundation and IOKit")]

use std::{
    fs::{self, Permissions},
    io, mem,
    os::{
        fd::{AsFd, AsRawFd},
        unix::fs::PermissionsExt,
    },
    path::Path,
};

use interprocess::local_socket::tokio::{Listener, Stream};

use super::InheritedListener;
pub(crate) use super::unix::is_same_user;
use super::unix::make_way;

/// Dropping the listener removes the socket.
pub(crate) fn listen(path: &Path, _: Option<InheritedListener>) -> io::Result<Listener> {
    // A socket cannot be given its mode before it is bound. Until then its folder guards it.
    let listener = make_way(path)?.create_tokio()?;
    fs::set_permissions(path, Permissions::from_mode(0o600))?;
    Ok(listener)
}

/// The names of the peer and its parent, such as `flauthctl from zsh`.
pub(crate) fn peer_program(stream: &Stream) -> Option<String> {
    let (name, parent) = name_and_parent(peer_pid(stream)?)?;
    Some(
        name_and_parent(parent).map_or(name.clone(), |(parent, _)| format!("{name} from {parent}")),
    )
}

fn peer_pid(Stream::UdSocket(socket): &Stream) -> Option<i32> {
    let (mut pid, mut size) = (0, size_of::<i32>() as u32);
    let (socket, answer) = (socket.as_fd().as_raw_fd(), (&raw mut pid).cast());
    // SAFETY: the socket is open, and the answer has that size.
    let result = unsafe {
        libc::getsockopt(socket, libc::SOL_LOCAL, libc::LOCAL_PEERPID, answer, &mut size)
    };
    (result == 0).then_some(pid)
}

fn name_and_parent(pid: i32) -> Option<(String, i32)> {
    let size = size_of::<libc::proc_bsdinfo>() as i32;
    // SAFETY: the struct holds only numbers, and is the one that this flavour fills.
    let facts = unsafe {
        let mut facts: libc::proc_bsdinfo = mem::zeroed();
        let filled =
            libc::proc_pidinfo(pid, libc::PROC_PIDTBSDINFO, 0, (&raw mut facts).cast(), size);
        (filled == size).then_some(facts)
    }?;
    let name = facts.pbi_name.map(i8::cast_unsigned);
    let name = String::from_utf8_lossy(name.split(|byte| *byte == 0).next()?).into_owned();
    Some((name, facts.pbi_ppid.cast_signed()))
}

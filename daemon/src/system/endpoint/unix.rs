use std::{fs, io, os::unix::fs::FileTypeExt, path::Path};

use interprocess::local_socket::{
    GenericFilePath, ListenerOptions, ToFsName, tokio::Stream, traits::StreamCommon,
};

/// The caller holds the vault's lock, so a socket that is already at `path` is stale.
pub(crate) fn make_way(path: &Path) -> io::Result<ListenerOptions<'_>> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.file_type().is_socket() => fs::remove_file(path)?,
        Ok(_) => return Err(io::Error::other("something else has that name. Move it away")),
        Err(_) => {}
    }
    Ok(ListenerOptions::new().name(path.to_fs_name::<GenericFilePath>()?))
}

pub(crate) fn is_same_user(stream: &Stream) -> bool {
    stream.peer_creds().is_ok_and(|peer| peer.euid() == Some(rustix::process::geteuid().as_raw()))
}

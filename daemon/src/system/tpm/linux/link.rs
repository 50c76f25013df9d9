//! Carries frames to the device or socket and back, within a deadline.
//!
//! The kernel's driver can block in `write`, `poll` and `close` whatever the file's flags are. So
//! a thread owns the file, and is left behind if it takes too long. It sees only what the bus sees.

use std::{
    fs::{self, File},
    io::{self, ErrorKind, Read, Write},
    os::{
        fd::OwnedFd,
        unix::{fs::FileTypeExt, net::UnixStream},
    },
    path::Path,
    sync::mpsc::{self, Receiver, Sender},
    thread,
    time::{Duration, Instant},
};

use tpm2_protocol::constant::TPM_MAX_COMMAND_SIZE;

use super::{Result, TpmError, internal, wire::HEADER_BYTES};

pub(super) struct Link {
    /// `None` after a failure, when a late response could pass for that of the next command.
    commands: Option<Sender<Vec<u8>>>,
    responses: Receiver<Result<Vec<u8>>>,
    deadline: Instant,
    pub(super) is_socket: bool,
}

impl Link {
    pub(super) fn open(path: &Path, patience: Duration) -> Result<Self> {
        let kind = fs::metadata(path).map_err(meaning)?.file_type();
        let is_socket = kind.is_socket();
        // A command must not overwrite the start of a file or a disk.
        if !is_socket && !kind.is_char_device() {
            return Err(TpmError::Missing);
        }
        let (commands, queued) = mpsc::channel::<Vec<u8>>();
        let (answer, responses) = mpsc::channel();
        let path = path.to_owned();
        let carry = move || match open_file(&path, is_socket, patience) {
            Ok(mut file) => {
                let _ = answer.send(Ok(Vec::new()));
                for command in queued {
                    let _ = answer.send(round_trip(&mut file, &command));
                }
            }
            Err(error) => drop(answer.send(Err(meaning(error)))),
        };
        thread::Builder::new().name("tpm".to_owned()).spawn(carry).map_err(internal)?;
        let deadline = Instant::now() + patience;
        let mut link = Self { commands: Some(commands), responses, deadline, is_socket };
        link.receive()?;
        Ok(link)
    }

    pub(super) fn exchange(&mut self, command: &[u8]) -> Result<Vec<u8>> {
        let in_time = Instant::now() < self.deadline;
        let commands = self.commands.as_ref().filter(|_| in_time).ok_or(TpmError::Busy)?;
        commands.send(command.to_vec()).map_err(internal)?;
        self.receive()
    }

    pub(super) fn has_failed(&self) -> bool {
        self.commands.is_none()
    }

    /// Moves the deadline, if need be, so that at least `time` is left.
    pub(super) fn allow(&mut self, time: Duration) {
        self.deadline = self.deadline.max(Instant::now() + time);
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        let response = self.wait().unwrap_or(Err(TpmError::Busy));
        if response.is_err() {
            self.commands = None;
        }
        response
    }

    fn wait(&self) -> Option<Result<Vec<u8>>> {
        self.responses.recv_timeout(self.deadline.saturating_duration_since(Instant::now())).ok()
    }
}

impl Drop for Link {
    /// Waits until the file is closed, as `/dev/tpm0` opens only once at a time.
    fn drop(&mut self) {
        if self.commands.take().is_some() {
            self.wait();
        }
    }
}

fn open_file(path: &Path, is_socket: bool, patience: Duration) -> io::Result<File> {
    if !is_socket {
        return File::options().read(true).write(true).open(path);
    }
    let socket = UnixStream::connect(path)?;
    // These end a thread that was left behind.
    socket.set_read_timeout(Some(patience))?;
    socket.set_write_timeout(Some(patience))?;
    Ok(OwnedFd::from(socket).into())
}

fn round_trip(file: &mut File, command: &[u8]) -> Result<Vec<u8>> {
    file.write_all(command).map_err(meaning)?;
    // Older kernels discard what the first read leaves.
    let mut buffer = [0; TPM_MAX_COMMAND_SIZE];
    let mut filled = 0;
    loop {
        match file.read(&mut buffer[filled..]) {
            Ok(0) if filled == 0 => return Err(TpmError::Missing),
            Ok(0) => return Err(TpmError::BadResponse),
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(meaning(error)),
        }
        if filled >= HEADER_BYTES {
            let size = u32::from_be_bytes([buffer[2], buffer[3], buffer[4], buffer[5]]) as usize;
            if !(filled..=buffer.len()).contains(&size) {
                return Err(TpmError::BadResponse);
            }
            if size == filled {
                return Ok(buffer[..size].to_vec());
            }
        }
    }
}

pub(super) fn meaning(error: io::Error) -> TpmError {
    match error.raw_os_error().unwrap_or(libc::EINVAL) {
        libc::ENOENT | libc::ENOTDIR | libc::ENODEV | libc::ENXIO => TpmError::Missing,
        libc::ECONNREFUSED | libc::ECONNRESET | libc::EPIPE => TpmError::Missing,
        libc::EACCES | libc::EPERM => TpmError::Forbidden,
        // The resource manager says ENOMEM when it has no slot for a handle.
        libc::EBUSY | libc::EAGAIN | libc::ENOMEM | libc::ETIME | libc::ETIMEDOUT => TpmError::Busy,
        other => TpmError::Io(other),
    }
}

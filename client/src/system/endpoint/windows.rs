//! The client's end of the named pipe. It is overlapped, as a plain one has no time limits.
#![expect(unsafe_code, reason = "the Win32 API")]

use std::{
    cell::Cell,
    fs::File,
    io::{self, ErrorKind, Read, Write},
    os::windows::{
        fs::OpenOptionsExt,
        io::{AsHandle, AsRawHandle, OwnedHandle},
    },
    path::Path,
    ptr::{null, null_mut},
    time::Duration,
};

use flauth_system::win32::{self, Descriptor, checked};
use interprocess::{
    local_socket::{GenericFilePath, Listener, ListenerOptions, ToFsName},
    os::windows::{local_socket::ListenerOptionsExt, security_descriptor::SecurityDescriptor},
};
use widestring::U16CString;
use windows_sys::{
    Win32::{
        Foundation::{
            ERROR_IO_PENDING, ERROR_OPERATION_ABORTED, ERROR_PIPE_BUSY, HANDLE, WAIT_OBJECT_0,
            WIN32_ERROR,
        },
        Storage::FileSystem::{FILE_FLAG_OVERLAPPED, ReadFile, SECURITY_IDENTIFICATION, WriteFile},
        System::{
            IO::{CancelIoEx, GetOverlappedResult, OVERLAPPED},
            Pipes::WaitNamedPipeW,
            Threading::{CreateEventW, INFINITE, WaitForSingleObject},
        },
    },
    core::BOOL,
};

/// A pipe that stays busy for longer is what other clients still hold of a daemon that has gone.
const BUSY_LIMIT_MS: u32 = 5000;

pub(crate) struct Stream {
    pipe: File,
    /// Signalled when a transfer ends.
    event: OwnedHandle,
    patience_ms: Cell<u32>,
}

/// `None` if nobody listens.
pub(crate) fn connect(path: &Path) -> io::Result<Option<Stream>> {
    let mut options = File::options();
    options.read(true).write(true).custom_flags(FILE_FLAG_OVERLAPPED);
    // Whoever listens may learn who we are, but not act as us.
    options.security_qos_flags(SECURITY_IDENTIFICATION);
    let pipe = loop {
        match options.open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) if is(&error, ERROR_PIPE_BUSY) => {
                // SAFETY: the name is terminated.
                if unsafe { WaitNamedPipeW(win32::wide(path)?.as_ptr(), BUSY_LIMIT_MS) } == 0 {
                    return Ok(None);
                }
            }
            other => break other?,
        }
    };
    // SAFETY: both pointers may be null, and the handle is new.
    let event = unsafe { win32::owned(CreateEventW(null(), 1, 0, null())) }?;
    Ok(Some(Stream { pipe, event, patience_ms: Cell::new(INFINITE) }))
}

/// Only a Unix socket is offered for sharing.
pub(crate) fn listen(_: &Path) -> io::Result<std::iter::Empty<io::Result<Stream>>> {
    Err(io::Error::new(ErrorKind::Unsupported, "that works only on Linux and macOS"))
}

/// A pipe that this user owns, and that admits no other.
pub(crate) fn listen_privately(path: &Path) -> io::Result<Listener> {
    let text = U16CString::from_str_truncate(Descriptor::private_text()?);
    let options = ListenerOptions::new().name(path.to_fs_name::<GenericFilePath>()?);
    options.security_descriptor(SecurityDescriptor::deserialize(&text)?).create_sync()
}

/// By the pipe's owner, which unlike a process id cannot come to mean somebody else.
pub(crate) fn is_same_user(stream: &Stream) -> bool {
    Descriptor::of_pipe(stream.pipe.as_handle()).and_then(|pipe| pipe.is_own()).unwrap_or(false)
}

/// For how long a read or a write may block.
pub(crate) fn set_patience(stream: &Stream, limit: Option<Duration>) -> io::Result<()> {
    stream
        .patience_ms
        .set(limit.and_then(|limit| limit.as_millis().try_into().ok()).unwrap_or(INFINITE));
    Ok(())
}

/// `None` if nothing has come yet.
pub(crate) fn try_read_byte(stream: &Stream) -> io::Result<Option<u8>> {
    let mut byte = [0];
    match stream.read_within(&mut byte, 0) {
        Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
        other => other.map(|_| Some(byte[0])),
    }
}

impl Stream {
    fn read_within(&self, buffer: &mut [u8], limit_ms: u32) -> io::Result<usize> {
        let length = u32::try_from(buffer.len()).unwrap_or(u32::MAX);
        // SAFETY: the buffer has that length, and `transfer` outlasts the read.
        let read = |pipe, progress| unsafe {
            ReadFile(pipe, buffer.as_mut_ptr(), length, null_mut(), progress)
        };
        match self.transfer(limit_ms, read) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(0),
            other => other,
        }
    }

    /// Returns only when the system has done with the buffer. Running out of time is `WouldBlock`.
    fn transfer(
        &self,
        limit_ms: u32,
        start: impl FnOnce(HANDLE, *mut OVERLAPPED) -> BOOL,
    ) -> io::Result<usize> {
        let (pipe, event) = (self.pipe.as_raw_handle(), self.event.as_raw_handle());
        let mut state = OVERLAPPED { hEvent: event, ..OVERLAPPED::default() };
        let (progress, mut count) = (&raw mut state, 0);
        checked(start(pipe, progress))
            .or_else(|error| is(&error, ERROR_IO_PENDING).then_some(()).ok_or(error))?;
        // SAFETY: the handles are open, and `state` stays put until the last call has seen the
        // transfer finished or cancelled.
        let ended = checked(unsafe {
            if WaitForSingleObject(event, limit_ms) != WAIT_OBJECT_0 {
                CancelIoEx(pipe, progress);
            }
            GetOverlappedResult(pipe, progress, &mut count, 1)
        });
        match ended {
            Err(error) if is(&error, ERROR_OPERATION_ABORTED) => Err(ErrorKind::WouldBlock.into()),
            other => other.map(|()| count as usize),
        }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_within(buffer, self.patience_ms.get())
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = u32::try_from(bytes.len()).unwrap_or(u32::MAX);
        // SAFETY: the bytes have that length, and `transfer` outlasts the write.
        let write = |pipe, progress| unsafe {
            WriteFile(pipe, bytes.as_ptr(), length, null_mut(), progress)
        };
        self.transfer(self.patience_ms.get(), write)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn is(error: &io::Error, code: WIN32_ERROR) -> bool {
    error.raw_os_error() == Some(code.cast_signed())
}

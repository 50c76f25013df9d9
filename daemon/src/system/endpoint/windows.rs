#![expect(unsafe_code, reason = "the Win32 API")]

use std::{
    io,
    os::windows::io::{AsHandle, AsRawHandle, OwnedHandle},
    path::Path,
    process,
    ptr::null_mut,
};

use flauth_system::win32::{self, Descriptor, User, checked};
use interprocess::{
    local_socket::{
        tokio::{Listener, Stream},
        traits::StreamCommon,
    },
    os::windows::{
        named_pipe::{PipeListenerOptions, local_socket, tokio::PipeListener},
        security_descriptor::SecurityDescriptor,
    },
};
use tokio::net::windows::named_pipe::ServerOptions;
use widestring::U16CString;
use windows_sys::{
    Wdk::System::Threading::{NtQueryInformationProcess, ProcessBasicInformation},
    Win32::{
        Security::{RevertToSelf, TOKEN_QUERY},
        System::{
            Pipes::ImpersonateNamedPipeClient,
            Threading::{
                GetCurrentThread, OpenProcess, OpenThreadToken, PROCESS_BASIC_INFORMATION,
                PROCESS_NAME_WIN32, PROCESS_QUERY_LIMITED_INFORMATION, QueryFullProcessImageNameW,
            },
        },
    },
};

use super::InheritedListener;

const TAKEN: &str = "another user has taken that name. An administrator can end their process";

/// For this user, on this machine alone.
///
/// It does not insist on being the pipe's first instance: a client that still holds a pipe to the
/// last daemon would make that fail. The pipe's owner tells such a leftover from a squatter.
pub(crate) fn listen(path: &Path, _: Option<InheritedListener>) -> io::Result<Listener> {
    let text = Descriptor::private_text()?;
    let descriptor = Descriptor::parse(&text)?;
    let mut attributes = descriptor.attributes();
    // SAFETY: the attributes and their descriptor outlive the call.
    let first = unsafe {
        ServerOptions::new()
            .reject_remote_clients(true)
            .create_with_security_attributes_raw(path, (&raw mut attributes).cast())
    }?;
    if !Descriptor::of_pipe(first.as_handle())?.is_own()? {
        return Err(io::Error::other(TAKEN));
    }
    let later = PipeListenerOptions::new()
        .path(win32::wide(path)?)
        .accept_remote(false)
        .security_descriptor(Some(SecurityDescriptor::deserialize(
            &U16CString::from_str_truncate(text),
        )?));
    Ok(local_socket::tokio::Listener::from(PipeListener::from_tokio_and_options(first, later))
        .into())
}

/// For after a read. It asks the pipe, since the process of an elevated or an SSH login may be
/// closed to this one.
pub(super) fn is_same_user(stream: &Stream) -> bool {
    let user = client_token(stream).and_then(|token| User::of_token(&token));
    user.is_ok_and(|user| User::own().is_ok_and(|own| own == user))
}

fn client_token(Stream::NamedPipe(pipe): &Stream) -> io::Result<OwnedHandle> {
    // A client lets us learn who it is, but not open anything in its name.
    const AS_OURSELVES: i32 = 1;
    let mut token = null_mut();
    // SAFETY: the pipe is open, the token's handle is new, and the thread is itself again before
    // anything else runs on it.
    unsafe {
        checked(ImpersonateNamedPipeClient(pipe.inner().as_handle().as_raw_handle()))?;
        let token =
            checked(OpenThreadToken(GetCurrentThread(), TOKEN_QUERY, AS_OURSELVES, &mut token))
                .and_then(|()| win32::owned(token));
        if RevertToSelf() == 0 {
            // It would serve everyone as this client from here on.
            process::abort();
        }
        token
    }
}

/// The programs of the peer and its parent, such as `flauthctl from pwsh`.
pub(crate) fn peer_program(stream: &Stream) -> Option<String> {
    let peer = open_process(stream.peer_creds().ok()?.pid()?)?;
    let name = program(&peer)?;
    let parent = parent(&peer).and_then(|parent| program(&parent));
    Some(parent.map_or(name.clone(), |parent| format!("{name} from {parent}")))
}

fn open_process(pid: u32) -> Option<OwnedHandle> {
    // SAFETY: the call takes no pointer, and gives a new handle.
    unsafe { win32::owned(OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, 0, pid)) }.ok()
}

fn program(process: &OwnedHandle) -> Option<String> {
    let mut path = [0; 1024];
    let mut length = path.len() as u32;
    // SAFETY: the handle is open, and the buffer has that length.
    checked(unsafe {
        QueryFullProcessImageNameW(
            process.as_raw_handle(),
            PROCESS_NAME_WIN32,
            path.as_mut_ptr(),
            &mut length,
        )
    })
    .ok()?;
    let path = String::from_utf16_lossy(path.get(..length as usize)?);
    Some(Path::new(&path).file_stem()?.to_str()?.to_owned())
}

fn parent(process: &OwnedHandle) -> Option<OwnedHandle> {
    let mut facts = PROCESS_BASIC_INFORMATION::default();
    let (buffer, size) = ((&raw mut facts).cast(), size_of_val(&facts) as u32);
    // SAFETY: the handle is open, and the buffer is of the type that this class fills.
    let status = unsafe {
        NtQueryInformationProcess(
            process.as_raw_handle(),
            ProcessBasicInformation,
            buffer,
            size,
            null_mut(),
        )
    };
    open_process(u32::try_from(facts.InheritedFromUniqueProcessId).ok().filter(|_| status == 0)?)
}

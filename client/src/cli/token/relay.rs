//! `token serve`: a socket that may be shared with a container or another machine. The daemon's
//! own may not, as whoever reaches that can claim to be the owner.

use std::{
    io::{Read, Write},
    path::Path,
    sync::Arc,
    thread,
};

use flauth_common::{
    Error, Hello, PROTOCOL_VERSION, Paths, Role, Welcome,
    edge::Dialect,
    frame::{self, FrameError},
};
use zeroize::Zeroizing;

use crate::{
    cli::{Failure, output},
    connection::{ClientError, Connection},
    system::endpoint::{self, Stream},
    text,
};

/// Far below the daemon's limit, at which it would drop the owner's connections.
const MAX_CONNECTIONS: usize = 128;
/// Nothing that a token may ask is longer.
const MAX_BODY: u32 = 64 * 1024;

/// Serves until the process is ended.
pub(super) fn serve(folder: &Path) -> Result<(), Failure> {
    let paths = Paths::in_folder(folder)?;
    if Paths::from_env()?.data.starts_with(&paths.data) || paths.data.join("vault").exists() {
        return Err(Failure::usage(
            "that folder holds a vault, and must not be shared. Name an empty one",
        ));
    }
    paths.create_private_folders()?;
    let socket = text::path(&paths.endpoint);
    let cannot_listen = || Failure::cannot(format!("listen on {socket}"));
    let streams = endpoint::listen(&paths.endpoint).map_err(cannot_listen())?;
    output::say(format_args!("Serving token holders, and nobody else, on {socket}."));

    let seats = Arc::new(());
    for stream in streams {
        let stream = stream.map_err(cannot_listen())?;
        if endpoint::is_same_user(&stream) && Arc::strong_count(&seats) <= MAX_CONNECTIONS {
            let seat = Arc::clone(&seats);
            let _ = thread::Builder::new().spawn(move || drop((converse(stream), seat)));
        }
    }
    Ok(())
}

/// No byte is passed on as it came: each request is sent anew, under the token.
fn converse(mut stream: Stream) -> Result<(), FrameError> {
    let hello = frame::decode(&receive(&mut stream)?);
    let version = env!("CARGO_PKG_VERSION").to_owned();
    send(&mut stream, |bytes| {
        frame::encode(&Welcome { protocol: PROTOCOL_VERSION, version }, bytes)
    })?;
    let mut dialect = Dialect::POSITIONAL;
    loop {
        let answer = match (&hello, dialect.read_request(&receive(&mut stream)?)) {
            (
                Ok(Hello { protocol: PROTOCOL_VERSION, role: role @ Role::Token(_) }),
                Some(request),
            ) => {
                let daemon = Connection::open(role.clone());
                daemon.and_then(|mut daemon| daemon.ask(&request)).map_err(for_the_far_side)
            }
            (_, Some(_)) => Err(Error::NotAllowed),
            (_, None) => Err(Error::UnknownRequest),
        };
        send(&mut stream, |bytes| dialect.write_answer(answer, bytes))?;
    }
}

fn for_the_far_side(error: ClientError) -> Error {
    match error {
        ClientError::Daemon(error) | ClientError::TokenAstray { answer: error, .. } => error,
        other => Error::Internal { cause: other.to_string() },
    }
}

fn receive(stream: &mut Stream) -> Result<Zeroizing<Vec<u8>>, FrameError> {
    let mut prefix = [0; 4];
    stream.read_exact(&mut prefix)?;
    if u32::from_le_bytes(prefix) > MAX_BODY {
        return Err(FrameError::TooLarge);
    }
    frame::read(&mut prefix.chain(stream))
}

fn send(
    stream: &mut Stream,
    write: impl FnOnce(&mut Vec<u8>) -> Result<(), FrameError>,
) -> Result<(), FrameError> {
    let mut bytes = Zeroizing::new(Vec::new());
    write(&mut bytes)?;
    Ok(stream.write_all(&bytes)?)
}

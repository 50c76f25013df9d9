//! How a program finds the daemon and frames its messages, in `flauth-proto`.

use std::{
    error::Error,
    fmt::Debug,
    io,
    os::unix::net::UnixStream,
    path::{Path, PathBuf},
};

use flauth_otp::SecretText;
use flauth_proto::{
    Hello, PROTOCOL_VERSION, PathError, Paths, Request, Role, Welcome,
    frame::{self, FrameError},
    startup,
};

use super::pins::{closed_enum, closed_struct, implement, open_enum, open_struct, serializable};

open_struct!(Paths { data: PathBuf, config: PathBuf, endpoint: PathBuf, from_flauth_home: bool });
const _: fn() -> Result<Paths, PathError> = Paths::from_env;
const _: fn(&Path) -> Result<Paths, PathError> = Paths::in_folder;
const _: fn(&Paths) -> Result<(), PathError> = Paths::create_private_folders;
open_enum!(PathError { NoHome, NotOwned(PathBuf), Io { path: PathBuf, cause: io::Error } });

const _: &str = startup::DETACH_FLAG;
const _: u8 = startup::EXIT_ALREADY_RUNNING;

const _: usize = frame::MAX_BODY;
type Framed<T> = Result<T, FrameError>;
// These functions are generic, so each is also given a type that is not Flauth's.
const _: fn(&Request, &mut Vec<u8>) -> Framed<()> = frame::encode;
const _: fn(&u32, &mut Vec<u8>) -> Framed<()> = frame::encode;
const _: fn(&[u8]) -> Framed<Welcome> = frame::decode::<Welcome>;
const _: fn(&[u8]) -> Framed<u32> = frame::decode::<u32>;
// The body comes in a `Zeroizing`, which this package cannot name.
const _: fn(&mut UnixStream) -> Framed<Vec<u8>> = |stream| Ok((*frame::read(stream)?).clone());
const _: fn(&mut &[u8]) -> Framed<Vec<u8>> = |bytes| Ok((*frame::read(bytes)?).clone());
const _: fn([u8; 4]) -> Framed<usize> = frame::body_length;
const _: fn(&[u8]) -> Framed<u32> = frame::protocol_version;
closed_enum!(FrameError { TooLarge, Malformed, Io(io::Error) });
implement!([From<io::Error>] for FrameError);

const _: u32 = PROTOCOL_VERSION;
closed_struct!(Hello { protocol: u32, role: Role });
closed_enum!(Role { Owner, Browser, Token(SecretText) });
closed_struct!(Welcome { protocol: u32, version: String });

implement!([Clone + Debug + Eq + Send + Sync] for Paths, Hello, Role, Welcome);
implement!([Error + Send + Sync] for PathError, FrameError);
serializable!(Hello, Role, Welcome);

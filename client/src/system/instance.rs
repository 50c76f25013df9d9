//! Programs of which one runs for each vault, and the messages that a second start sends the first.

use std::{
    fs::File,
    io::{self, Read, Write},
    path::PathBuf,
    time::Duration,
};

use flauth_common::{Paths, frame};
use serde::{Serialize, de::DeserializeOwned};
use zeroize::Zeroizing;

use super::{endpoint, files};

const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub enum Program {
    Window,
    Picker,
    /// Waits for the global shortcut.
    Listener,
}

impl Program {
    /// No longer than the daemon's `sock`, whose path is known to fit a socket's address.
    fn mark(self) -> &'static str {
        match self {
            Self::Window => "win",
            Self::Picker => "pick",
            Self::Listener => "keys",
        }
    }

    fn endpoint(self, paths: &Paths) -> PathBuf {
        paths.endpoint.with_extension(self.mark())
    }

    /// `None` if another process is this program.
    pub fn claim(self, paths: &Paths) -> io::Result<Option<Instance>> {
        paths.create_private_folders().map_err(io::Error::other)?;
        let lock = files::open_lock(&paths.data.join(format!("flauth-{}.lock", self.mark())))?;
        Ok(match lock.try_lock() {
            Ok(()) => Some(Instance { _lock: lock, endpoint: self.endpoint(paths) }),
            Err(std::fs::TryLockError::WouldBlock) => None,
            Err(error) => return Err(error.into()),
        })
    }

    /// Whether it runs and has taken the message, which may hold a secret.
    pub fn tell(self, paths: &Paths, message: &impl Serialize) -> bool {
        let send = || {
            let mut stream = endpoint::connect(&self.endpoint(paths)).ok()??;
            endpoint::is_same_user(&stream).then_some(())?;
            endpoint::set_patience(&stream, Some(PATIENCE)).ok()?;
            let mut bytes = Zeroizing::new(Vec::new());
            frame::encode(message, &mut bytes).ok()?;
            stream.write_all(&bytes).and_then(|()| stream.read_exact(&mut [0])).ok()
        };
        send().is_some()
    }
}

/// Dropping it lets another process be the program.
pub struct Instance {
    _lock: File,
    endpoint: PathBuf,
}

impl Instance {
    /// Blocks for each message.
    pub fn messages<T: DeserializeOwned>(&self) -> io::Result<impl Iterator<Item = T> + use<T>> {
        let listener = endpoint::listen_privately(&self.endpoint)?;
        Ok(listener.map_while(Result::ok).filter_map(|mut stream| {
            let message = frame::decode(&frame::read(&mut stream).ok()?).ok()?;
            stream.write_all(&[0]).ok().map(|()| message)
        }))
    }
}

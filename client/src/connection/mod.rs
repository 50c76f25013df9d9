//! A blocking connection to the daemon.

mod launch;
mod requests;

use std::{
    io::{self, Read, Write},
    time::Duration,
};

use flauth_common::{
    Credential, Error, Event, FromReply, Hello, PROTOCOL_VERSION, PathError, Paths, Reply, Request,
    Role, Status, Unlocked, Welcome,
    edge::Dialect,
    frame::{self, FrameError},
    token::{BadToken, TokenError},
};
use zeroize::Zeroizing;

use crate::system::endpoint::{self, Stream};

/// Longer than any request takes, so that only a daemon that is stuck runs it out.
const PATIENCE: Duration = Duration::from_secs(120);

/// A folder with none of these has no vault, not even a damaged one.
const VAULT_FILES: [&str; 3] = ["vault", "grants", "generations"];

/// Why a request got no good reply.
#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    /// The daemon's own answer.
    #[error(transparent)]
    Daemon(#[from] Error),
    /// A token was brought to a place that cannot know it, which `answer` would blame on other things.
    #[error("{cause}")]
    TokenAstray { answer: Error, cause: String },
    /// There is no telling where the daemon is.
    #[error(transparent)]
    Path(#[from] PathError),
    /// No daemon runs, and none could be started.
    #[error("cannot start the daemon: {0}")]
    CannotStart(String),
    #[error("cannot start the daemon: it exits at once. Run `flauthd` to see why")]
    ExitsAtOnce,
    #[error(
        "cannot start the daemon: the one that starts is version {version}, not {}. Install {program} \
         again, then run `flauthctl service install`", env!("CARGO_PKG_VERSION")
    )]
    OtherVersion { version: String, program: String },
    /// The connection failed.
    #[error("cannot reach the daemon: {0}. Try again, or run `flauthctl doctor`")]
    Unreachable(#[from] io::Error),
    /// The endpoint is somebody else's.
    #[error(
        "another user listens at the daemon's socket, so nothing was sent. Under sudo, run the \
         command without. Otherwise check who owns the socket's folder"
    )]
    ForeignDaemon,
    /// The daemon is of another release.
    #[error(
        "the running daemon ({}) speaks protocol {}, and this program ({}) protocol {PROTOCOL_VERSION}. \
         Run `flauthctl stop` and try again",
        .0.version, .0.protocol, env!("CARGO_PKG_VERSION")
    )]
    OtherProtocol(Welcome),
    /// The reply is not one that this release knows.
    #[error("the daemon's reply is not understood. Run `flauthctl stop` and try again")]
    BadReply,
    /// The request does not fit a frame.
    #[error("that is more than the 32 MiB that one request carries. Split it up")]
    TooLarge,
}

impl ClientError {
    /// Whether the request needed the vault open.
    pub(crate) fn is_locked(&self) -> bool {
        matches!(self, Self::Daemon(Error::Locked | Error::LockedOut { .. }))
    }
}

impl From<FrameError> for ClientError {
    fn from(error: FrameError) -> Self {
        match error {
            FrameError::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                io::Error::new(error.kind(), "it hung up").into()
            }
            FrameError::Io(error) if error.kind() == io::ErrorKind::WouldBlock => {
                io::Error::new(io::ErrorKind::TimedOut, "it does not answer").into()
            }
            FrameError::Io(error) => error.into(),
            FrameError::Malformed => Self::BadReply,
            FrameError::TooLarge => Self::TooLarge,
        }
    }
}

/// One connection, on which requests are answered in order.
pub struct Connection {
    /// Where to start a daemon, if this connection may.
    start_at: Option<Paths>,
    has_token: bool,
    stream: Stream,
    /// It travels with the first request.
    unsent_hello: Option<Hello>,
    dialect: Dialect,
    welcome: Option<Welcome>,
}

/// Starts this vault's daemon, unless it runs.
pub fn start_daemon(paths: &Paths) -> Result<(), ClientError> {
    launch::connect_or_start(paths).map(drop)
}

pub fn stop_daemon() -> Result<(), ClientError> {
    Connection::open_if_running(Role::Owner)?.map_or(Ok(()), Connection::stop)
}

/// Runs a task of the owner's on a connection of its own.
pub fn as_owner<T, E: From<ClientError>>(
    task: impl FnOnce(&mut Connection) -> Result<T, E>,
) -> Result<T, E> {
    task(&mut Connection::open(Role::Owner)?)
}

impl Connection {
    /// Connects, starting the daemon if none runs.
    pub fn open(role: Role) -> Result<Self, ClientError> {
        let paths = Paths::from_env()?;
        let stream = match role {
            // A daemon started here would know no token, and take the place of a shared socket.
            Role::Token(_) if VAULT_FILES.iter().all(|name| is_absent(&paths, name)) => {
                let stream = endpoint::connect(&paths.endpoint)?;
                let stream = stream.ok_or_else(|| explain_to_token_holder(Error::NoVault))?;
                return Self::over(stream, None, role);
            }
            _ => launch::connect_or_start(&paths)?,
        };
        Self::over(stream, Some(paths), role)
    }

    /// Connects only if a daemon listens.
    pub(crate) fn open_if_running(role: Role) -> Result<Option<Self>, ClientError> {
        let paths = Paths::from_env()?;
        endpoint::connect(&paths.endpoint)?.map(|stream| Self::over(stream, None, role)).transpose()
    }

    fn over(stream: Stream, start_at: Option<Paths>, role: Role) -> Result<Self, ClientError> {
        if !endpoint::is_same_user(&stream) {
            return Err(ClientError::ForeignDaemon);
        }
        endpoint::set_patience(&stream, Some(PATIENCE))?;
        let has_token = matches!(role, Role::Token(_));
        let unsent_hello = Some(Hello { protocol: PROTOCOL_VERSION, role });
        Ok(Self {
            start_at,
            has_token,
            stream,
            unsent_hello,
            dialect: Dialect::NAMED,
            welcome: None,
        })
    }

    /// Sends a request and waits for its reply, whose payload is `T`.
    fn call<T: FromReply>(&mut self, request: &Request) -> Result<T, ClientError> {
        T::from_reply(self.ask(request)?).ok_or(ClientError::BadReply)
    }

    /// Like [`Self::call`], for a reply of any kind. A relay passes its clients' requests on with it.
    pub(crate) fn ask(&mut self, request: &Request) -> Result<Reply, ClientError> {
        let first_role = self.unsent_hello.as_ref().map(|hello| hello.role.clone());
        let sent = self.send(request);
        // A daemon that was just exiting. It reads no request before it has sent its welcome.
        if matches!(&sent, Err(ClientError::Unreachable(error)) if error.kind() != io::ErrorKind::TimedOut)
            && let Some((role, paths)) = first_role.zip(self.start_at.take())
        {
            *self = Self::over(launch::connect_or_start(&paths)?, None, role)?;
            return self.ask(request);
        }
        sent?;
        let (answer, dialect) = Dialect::read_answer(&frame::read(&mut self.stream)?)?;
        if (self.dialect, dialect) == (Dialect::NAMED, Dialect::POSITIONAL)
            && answer == Err(Error::UnknownRequest)
        {
            // An upgrade has left a daemon of release 0.1.0 running, and it has done nothing yet.
            self.dialect = Dialect::POSITIONAL;
            // After a ping, it no longer turns its later errors into words.
            self.send(&Request::Ping)?;
            frame::read(&mut self.stream)?;
            return self.ask(request);
        }
        answer.map_err(if self.has_token { explain_to_token_holder } else { ClientError::Daemon })
    }

    fn send(&mut self, request: &Request) -> Result<(), ClientError> {
        let mut bytes = Zeroizing::new(Vec::new());
        if let Some(hello) = &self.unsent_hello {
            frame::encode(hello, &mut bytes)?;
        }
        self.dialect.write_request(request, &mut bytes).map_err(|error| match error {
            FrameError::Malformed => ClientError::Daemon(Error::UnknownRequest),
            other => other.into(),
        })?;
        self.unsent_hello = None;
        self.stream.write_all(&bytes)?;
        if self.welcome.is_none() {
            self.welcome = Some(frame::decode(&frame::read(&mut self.stream)?)?);
        }
        match self.welcome.as_ref().filter(|welcome| welcome.protocol != PROTOCOL_VERSION) {
            Some(welcome) => Err(ClientError::OtherProtocol(welcome.clone())),
            None => Ok(()),
        }
    }

    /// Has the fingerprint reader wait for a finger, until [`Self::finger_verdict`] has one.
    pub(crate) fn await_finger(&mut self) -> Result<(), ClientError> {
        // Its answer shows which dialect the daemon speaks.
        self.status()?;
        self.send(&Request::Unlock { credential: Credential::Fingerprint })
    }

    pub(crate) fn finger_verdict(&mut self) -> Result<Option<Unlocked>, ClientError> {
        match endpoint::try_read_byte(&self.stream)? {
            Some(byte) => reply(&mut [byte].chain(&mut self.stream)).map(Some),
            None => Ok(None),
        }
    }

    /// The daemon's release, once a request has been sent.
    pub(crate) fn daemon_version(&self) -> Option<&str> {
        self.welcome.as_ref().map(|welcome| welcome.version.as_str())
    }

    /// Stops a daemon of any release, and waits until it has gone.
    pub(crate) fn stop(mut self) -> Result<(), ClientError> {
        self.dialect = Dialect::POSITIONAL;
        match self.send(&Request::Stop) {
            Ok(()) => reply(&mut self.stream)?,
            Err(ClientError::OtherProtocol(_)) => {}
            Err(other) => return Err(other),
        }
        io::copy(&mut self.stream, &mut io::sink()).map_err(FrameError::Io)?;
        Ok(())
    }

    /// The status now, and every event after it.
    pub(crate) fn subscribe(mut self) -> Result<(Status, Events), ClientError> {
        let status = self.call(&Request::Subscribe)?;
        endpoint::set_patience(&self.stream, None)?;
        Ok((status, Events(self.stream)))
    }
}

/// Blocks for each event, and ends when the daemon goes.
pub struct Events(Stream);

impl Iterator for Events {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        loop {
            // An event from a later release is passed over.
            if let Ok(event) = frame::decode(&frame::read(&mut self.0).ok()?) {
                return Some(event);
            }
        }
    }
}

fn is_absent(paths: &Paths, name: &str) -> bool {
    let found = paths.data.join(name).symlink_metadata();
    found.is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
}

fn explain_to_token_holder(answer: Error) -> ClientError {
    let Ok(paths) = Paths::from_env() else { return answer.into() };
    let folder = paths.data.display();
    let cause = match answer {
        Error::NoVault => format!(
            "there is no vault in {folder}, and a token works only where its vault is. Check \
             FLAUTH_HOME, or reach that machine through SSH or `flauthctl token serve`"
        ),
        Error::Token(TokenError::Refused { problem: BadToken::Tampered, .. })
            if is_absent(&paths, "grants") && !is_absent(&paths, "vault") =>
        {
            format!(
                "{folder} has no `grants` file, so it knows no token: this one is for another \
                 vault, or that file was lost. Put it back, or run `flauthctl token create`"
            )
        }
        _ => return answer.into(),
    };
    ClientError::TokenAstray { answer, cause }
}

fn reply<T: FromReply>(stream: &mut impl Read) -> Result<T, ClientError> {
    let (result, _) = Dialect::read_answer(&frame::read(stream)?)?;
    T::from_reply(result?).ok_or(ClientError::BadReply)
}

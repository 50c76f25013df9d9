//! Connections: who may connect, frames in and out, and events.

use std::{future, io, rc::Rc, time::Duration};

use flauth_common::{
    Credential, Error, Event, Hello, PROTOCOL_VERSION, Request, Role, Welcome,
    edge::{Answer, Dialect},
    frame::{self, FrameError},
};
use interprocess::local_socket::tokio::{Listener, Stream, prelude::*};
use serde::Serialize;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    sync::{Notify, broadcast},
    task::{self, JoinSet},
    time::{sleep, timeout},
};
use zeroize::Zeroizing;

use crate::{
    policy::grace::View,
    service::{Caller, Daemon},
    system::endpoint,
};

/// Well below the usual limit on descriptors, so that the vault can always be saved.
const MAX_CONNECTIONS: usize = 512;
/// For how long a frame, which may hold secrets, can stay half sent.
const STALL_LIMIT: Duration = Duration::from_secs(10);

#[derive(Default)]
struct Signals {
    stop: Notify,
    /// Each notice closes the connection that has been idle for longest.
    crowded: Notify,
}

/// Serves until a client asks the daemon to stop. Connections stay open as long as `connections`
/// lives, so that client learns of the exit by losing its own.
pub(crate) async fn serve(daemon: &Rc<Daemon>, listener: &Listener, connections: &mut JoinSet<()>) {
    let signals = Rc::new(Signals::default());
    for number in 0.. {
        let accepted = tokio::select! {
            () = signals.stop.notified() => return,
            Some(_) = connections.join_next() => continue,
            accepted = listener.accept(), if connections.len() <= MAX_CONNECTIONS => accepted,
        };
        match accepted {
            Ok(stream) if endpoint::may_greet(&stream) => {
                if connections.len() >= MAX_CONNECTIONS {
                    signals.crowded.notify_one();
                }
                let (daemon, signals) = (Rc::clone(daemon), Rc::clone(&signals));
                let view = View::Connection(number);
                connections.spawn_local(Connection { daemon, signals, stream, view }.run());
                task::yield_now().await;
            }
            Ok(_) => note_refusal(),
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                signals.crowded.notify_one();
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

fn note_refusal() {
    tracing::warn!("refused a connection from another user");
}

struct Connection {
    daemon: Rc<Daemon>,
    signals: Rc<Signals>,
    stream: Stream,
    view: View,
}

impl Connection {
    async fn run(self) {
        if let Err(error) = self.converse().await {
            tracing::trace!(%error, "connection ended");
        }
        self.daemon.state().leave(self.view);
    }

    async fn converse(&self) -> Result<(), FrameError> {
        let hello = self.receive().await?;
        if !endpoint::may_stay(&self.stream) {
            note_refusal();
            return Ok(());
        }
        let understood = frame::protocol_version(&hello)? == PROTOCOL_VERSION;
        let role =
            frame::decode::<Hello>(&hello).ok().filter(|_| understood).map(|hello| hello.role);
        drop(hello);
        let version = env!("CARGO_PKG_VERSION").to_owned();
        // First, so that the client wakes while its name is looked up.
        self.send(&Welcome { protocol: PROTOCOL_VERSION, version }).await?;
        let is_stranger = role.is_none();
        let caller = Caller {
            role: role.unwrap_or(Role::Owner),
            view: self.view,
            program: endpoint::peer_program(&self.stream),
        };

        let mut dialect = Dialect::POSITIONAL;
        loop {
            let request = dialect.read_request(&self.receive().await?);
            // A client of another protocol may do one thing: stop this daemon.
            let Some(request) = request.filter(|it| !is_stranger || *it == Request::Stop) else {
                self.send_answer(dialect, Err(Error::UnknownRequest)).await?;
                continue;
            };
            let answer = async |request| {
                // Boxed, so that what a request leaves in its future is wiped when it ends.
                let answer = Box::pin(self.daemon.handle(&caller, request)).await;
                let has_succeeded = answer.is_ok();
                self.send_answer(dialect, answer).await.map(|()| has_succeeded)
            };
            match request {
                Request::Subscribe => {
                    let events = self.daemon.state().subscribe();
                    if answer(request).await? {
                        return self.push(events).await;
                    }
                }
                Request::Stop => {
                    if answer(request).await? {
                        self.signals.stop.notify_one();
                        future::pending::<()>().await;
                    }
                }
                Request::Unlock { credential: Credential::Fingerprint } => {
                    tokio::select! {
                        answered = answer(request) => answered?,
                        error = self.hang_up() => return Err(error),
                    };
                }
                _ => drop(answer(request).await?),
            }
        }
    }

    async fn push(&self, mut events: broadcast::Receiver<Event>) -> Result<(), FrameError> {
        loop {
            tokio::select! {
                event = events.recv() => self.send(&event.map_err(io::Error::other)?).await?,
                error = self.hang_up() => return Err(error),
            }
        }
    }

    /// Ends when a client that should be silent hangs up or speaks.
    async fn hang_up(&self) -> FrameError {
        self.receive().await.err().unwrap_or(FrameError::Malformed)
    }

    /// Unbuffered, as a buffer would keep a PIN for as long as the connection lasts.
    async fn receive(&self) -> Result<Zeroizing<Vec<u8>>, FrameError> {
        let mut stream = &self.stream;
        let frame = async {
            let mut prefix = [0; 4];
            stream.read_exact(&mut prefix).await?;
            let length = frame::body_length(prefix)?;
            // It grows with what arrives, not with what is claimed.
            let mut body = Zeroizing::new(Vec::with_capacity(length.min(4096)));
            let mut rest = stream.take(length as u64);
            timeout(STALL_LIMIT, rest.read_to_end(&mut body)).await.map_err(io::Error::from)??;
            if body.len() == length { Ok(body) } else { Err(FrameError::Malformed) }
        };
        tokio::select! {
            biased;
            body = frame => body,
            () = self.signals.crowded.notified() => Err(io::Error::other("too many connections").into()),
        }
    }

    async fn send(&self, message: &impl Serialize) -> Result<(), FrameError> {
        let mut bytes = Zeroizing::new(Vec::new());
        frame::encode(message, &mut bytes)?;
        self.write(&bytes).await
    }

    async fn send_answer(&self, dialect: Dialect, answer: Answer) -> Result<(), FrameError> {
        let mut bytes = Zeroizing::new(Vec::new());
        dialect.write_answer(answer, &mut bytes)?;
        self.write(&bytes).await
    }

    async fn write(&self, bytes: &[u8]) -> Result<(), FrameError> {
        let mut stream = &self.stream;
        Ok(timeout(STALL_LIMIT, stream.write_all(bytes)).await.map_err(io::Error::from)??)
    }
}

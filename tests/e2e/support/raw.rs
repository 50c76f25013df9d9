//! A client that speaks the protocol itself.

use std::{io::Write, os::unix::net::UnixStream};

use flauth_common::edge::{Answer, Dialect};
use flauth_proto::{
    Error, Event, FromReply, Hello, PROTOCOL_VERSION, Reply, Request, Role, Welcome, frame,
};
use serde::Serialize;

use super::{Home, PATIENCE};

pub(crate) struct Raw(pub(crate) UnixStream);

impl Raw {
    pub(crate) fn connect(home: &Home, role: Role) -> Self {
        Self::greet(home, &Hello { protocol: PROTOCOL_VERSION, role })
    }

    pub(crate) fn greet(home: &Home, hello: &Hello) -> Self {
        let mut raw = Self(UnixStream::connect(home.paths().endpoint).unwrap());
        raw.0.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut bytes = Vec::new();
        frame::encode(hello, &mut bytes).unwrap();
        raw.0.write_all(&bytes).unwrap();
        frame::decode::<Welcome>(&frame::read(&mut raw.0).unwrap()).unwrap();
        raw
    }

    pub(crate) fn send(&mut self, request: &Request) {
        self.try_send(request).unwrap();
    }

    fn try_send(&mut self, request: &impl Serialize) -> Option<()> {
        let mut bytes = Vec::new();
        frame::encode(request, &mut bytes).unwrap();
        self.0.write_all(&bytes).ok()
    }

    pub(crate) fn reply(&mut self) -> Result<Reply, Error> {
        frame::decode(&frame::read(&mut self.0).unwrap()).unwrap()
    }

    pub(crate) fn request(&mut self, request: &Request) -> Result<Reply, Error> {
        self.send(request);
        self.reply()
    }

    /// `None` if the daemon has gone.
    pub(crate) fn try_request(&mut self, request: &impl Serialize) -> Option<Result<Reply, Error>> {
        self.try_send(request)?;
        Some(frame::decode(&frame::read(&mut self.0).ok()?).unwrap())
    }

    /// Like `try_request`, in the form that today's clients use.
    pub(crate) fn try_named(&mut self, request: &flauth_common::Request) -> Option<Answer> {
        let mut bytes = Vec::new();
        Dialect::NAMED.write_request(request, &mut bytes).unwrap();
        self.0.write_all(&bytes).ok()?;
        Some(Dialect::read_answer(&frame::read(&mut self.0).ok()?).unwrap().0)
    }

    /// The payload of a request that must succeed.
    #[track_caller]
    pub(crate) fn call<T: FromReply>(&mut self, request: &Request) -> T {
        T::from_reply(self.request(request).unwrap()).unwrap()
    }

    pub(crate) fn subscriber(home: &Home) -> Self {
        let mut raw = Self::connect(home, Role::Owner);
        raw.request(&Request::Subscribe).unwrap();
        raw
    }

    /// Reads pushed events until this one comes.
    pub(crate) fn await_event(&mut self, wanted: Event) {
        while frame::decode::<Event>(&frame::read(&mut self.0).unwrap()).unwrap() != wanted {}
    }
}

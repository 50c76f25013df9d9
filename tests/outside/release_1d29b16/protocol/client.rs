//! A blocking client, built on the documented items alone.

use std::{io::Write, os::unix::net::UnixStream};

use flauth_otp::uri;
use flauth_proto::{
    AccountId, AccountInfo, AddOutcome, Credential, Error, Event, FromReply, Hello, Method,
    NewKeys, Paths, Reply, Request, Role, Status, Target, Welcome, WhichCode, frame,
};

use crate::home::{FLAUTHD, Home, PASSPHRASE, PATIENCE, Running};

pub(crate) struct Client {
    stream: UnixStream,
    pub(crate) welcome: Welcome,
}

impl Client {
    pub(crate) fn connect(home: &Home, role: Role) -> Self {
        // A program that was built back then has this number compiled in.
        Self::greet(home, &Hello { protocol: 1, role })
    }

    pub(crate) fn greet(home: &Home, hello: &Hello) -> Self {
        let paths = Paths::in_folder(&home.path("flauth")).unwrap();
        let mut stream = UnixStream::connect(paths.endpoint).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut bytes = Vec::new();
        frame::encode(hello, &mut bytes).unwrap();
        stream.write_all(&bytes).unwrap();
        let welcome = frame::decode(&frame::read(&mut stream).unwrap()).unwrap();
        Self { stream, welcome }
    }

    #[track_caller]
    pub(crate) fn send_frame(&mut self, bytes: &[u8]) -> Result<Reply, Error> {
        self.stream.write_all(bytes).unwrap();
        frame::decode(&frame::read(&mut self.stream).unwrap()).unwrap()
    }

    #[track_caller]
    pub(crate) fn send(&mut self, request: Request) -> Result<Reply, Error> {
        let mut bytes = Vec::new();
        frame::encode(&request, &mut bytes).unwrap();
        self.send_frame(&bytes)
    }

    #[track_caller]
    pub(crate) fn call<T: FromReply>(&mut self, request: Request) -> T {
        T::from_reply(self.send(request).unwrap()).expect("the reply is of another kind")
    }

    #[track_caller]
    pub(crate) fn refusal(&mut self, request: Request) -> Error {
        self.send(request).unwrap_err()
    }

    /// Passes over other events, and over frames that it cannot decode, as subscribers are told to.
    #[track_caller]
    pub(crate) fn wait_for(&mut self, event: Event) {
        while frame::decode(&frame::read(&mut self.stream).unwrap()).ok() != Some(event) {}
    }

    #[track_caller]
    pub(crate) fn status(&mut self) -> Status {
        self.call(Request::Status)
    }

    #[track_caller]
    pub(crate) fn init(&mut self) -> NewKeys {
        self.call(Request::Init { method: Method::Passphrase(PASSPHRASE.into()) })
    }

    #[track_caller]
    pub(crate) fn add(&mut self, uri: &str) -> AccountId {
        let accounts = vec![uri::parse(uri).unwrap()];
        match self.call::<Vec<AddOutcome>>(Request::Add { accounts, dry_run: false })[..] {
            [AddOutcome::Added { id, .. }] => id,
            ref other => panic!("{other:?}"),
        }
    }

    #[track_caller]
    pub(crate) fn labels(&mut self) -> Vec<String> {
        let accounts: Vec<AccountInfo> = self.call(Request::List { query: String::new() });
        accounts.iter().map(|account| account.details.label()).collect()
    }
}

/// Starts the home's daemon, and connects as the owner.
pub(crate) fn start(home: &Home) -> (Running, Client) {
    (home.start_daemon(home.program(FLAUTHD, "")), Client::connect(home, Role::Owner))
}

pub(crate) fn passphrase() -> Credential {
    Credential::Typed(PASSPHRASE.into())
}

pub(crate) fn get(id: AccountId) -> Request {
    Request::Get { target: Target::Id(id), which: WhichCode::Current }
}

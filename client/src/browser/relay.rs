//! Turns each of the extension's requests into the daemon's.

use std::{mem, process, thread};

use flauth_otp::{Account, SecretText, search::Index};
use flauth_proto::{
    self as proto, AccountInfo, AddOutcome, Credential, Error, FromReply, Role, Site, State,
    Status, Target, WhichCode,
};

use super::{
    enrol,
    message::{Changed, Code, HostError, Names, Reply, Request, Row},
    wire,
};
use crate::{
    connection::{ClientError, Connection},
    system::clipboard::keeper,
    tasks::{add, keyring, unlock},
};

/// For each of the popup's two lists. Searching finds the rest.
const MAX_ROWS: usize = 100;

#[derive(Default)]
pub(super) struct Relay {
    /// Opened on first use, so that a failure has a request to be the answer to.
    connection: Option<Connection>,
    subscribed: bool,
    /// Only the first status follows a key or a click. The later ones follow the daemon's events.
    has_told_status: bool,
    /// It waits here for the user's confirmation, so the extension never holds its secret.
    scanned: Option<Account>,
    /// The extension may first wait for a later one.
    to_copy: Option<SecretText>,
}

impl Relay {
    pub(super) fn answer(&mut self, request: Request) -> Result<Reply, HostError> {
        match request {
            Request::Status {} => self.status(),
            Request::Subscribe {} => self.subscribe(),
            Request::Unlock { pin } => {
                let credential = pin.map_or(Credential::Device, Credential::Typed);
                self.talk(|daemon| unlock::submit(daemon, credential))?;
                Ok(Reply::Done)
            }
            Request::Lock {} => self.order::<()>(&proto::Request::Lock),
            Request::Foreground {} => {
                self.order::<()>(&proto::Request::Foreground { active: true })
            }
            Request::List { origin, query } => self.list(origin, &query),
            Request::Link { account, origin } => {
                self.order::<AccountInfo>(&proto::Request::LinkSite { id: account, origin })
            }
            Request::Fill { account, origin } => {
                self.code(&proto::Request::Fill { id: account, origin }).map(Reply::Code)
            }
            Request::Copy { account } => {
                self.to_copy = None;
                let (target, which) = (Target::Id(account), WhichCode::Current);
                let code = self.code(&proto::Request::Get { target, which })?;
                self.to_copy = Some(code.code.clone());
                Ok(Reply::Code(code))
            }
            Request::Place {} => self.place(),
            Request::Scan { picture } => {
                self.scanned = None;
                let account = self.scanned.insert(enrol::scan(&picture)?);
                Ok(Reply::Scanned(Names::of(&account.details)))
            }
            Request::Add { origin } => self.add(origin),
        }
    }

    fn call<T: FromReply>(&mut self, request: &proto::Request) -> Result<T, ClientError> {
        self.talk(|daemon| daemon.call(request))
    }

    fn talk<T>(
        &mut self,
        exchange: impl FnOnce(&mut Connection) -> Result<T, ClientError>,
    ) -> Result<T, ClientError> {
        let mut connection =
            self.connection.take().map_or_else(|| Connection::open(Role::Browser), Ok)?;
        let result = exchange(&mut connection);
        // After any other failure, a late reply could be taken for the next request's.
        if matches!(result, Ok(_) | Err(ClientError::Daemon(_))) {
            self.connection = Some(connection);
        }
        result
    }

    /// A request of whose reply the extension needs nothing.
    fn order<T: FromReply>(&mut self, request: &proto::Request) -> Result<Reply, HostError> {
        self.call::<T>(request)?;
        Ok(Reply::Done)
    }

    fn code(&mut self, request: &proto::Request) -> Result<Code, HostError> {
        let proto::Code { code, validity, .. } = self.call(request)?;
        Ok(Code { code, validity })
    }

    fn place(&mut self) -> Result<Reply, HostError> {
        let code = self.to_copy.take().ok_or(HostError::BadRequest)?;
        let Status { clear_clipboard_after, .. } = self.call(&proto::Request::Status)?;
        keeper::start(&code, clear_clipboard_after).map_err(HostError::Clipboard)?;
        Ok(Reply::Done)
    }

    fn status(&mut self) -> Result<Reply, HostError> {
        let Status { state, methods, attempts_left, retry_in, .. } =
            self.call(&proto::Request::Status)?;
        if !mem::replace(&mut self.has_told_status, true) && state == State::Locked && methods.pin {
            // Now, as its dialog closes the popup. The unlock reports any trouble.
            self.talk(|daemon| keyring::ready(daemon, methods, || ()).map(drop))?;
        }
        Ok(Reply::Status {
            state,
            asks_for: (!methods.no_pin).then(|| methods.noun()),
            attempts_left,
            retry_in_ms: retry_in.map(|wait| wait.as_millis()),
        })
    }

    fn subscribe(&mut self) -> Result<Reply, HostError> {
        if !self.subscribed {
            let (_, mut events) = Connection::open(Role::Browser)?.subscribe()?;
            let pass_on = move || {
                while events.next().is_some() && wire::send(&Changed {}).is_ok() {}
                // The daemon has gone. Hanging up tells the popup, and starts no new daemon.
                process::exit(0)
            };
            thread::Builder::new().spawn(pass_on).map_err(ClientError::from)?;
            self.subscribed = true;
        }
        Ok(Reply::Done)
    }

    /// `None` for a page that is no web site.
    fn site(&mut self, origin: Option<String>) -> Result<Option<Site>, ClientError> {
        match origin.map(|origin| self.call(&proto::Request::Site { origin })).transpose() {
            Err(ClientError::Daemon(Error::BadSite)) => Ok(None),
            result => result,
        }
    }

    fn list(&mut self, origin: Option<String>, query: &str) -> Result<Reply, HostError> {
        // The daemon's own search gives only the best tier, and a list that narrows needs all.
        let mut accounts: Vec<AccountInfo> =
            self.call(&proto::Request::List { query: String::new() })?;
        accounts.sort_by_key(|account| !account.details.favourite);
        let index =
            Index::new(accounts.iter().map(|account| (account.id.to_string(), &account.details)));
        let (site, linked_ids, previews) = match self.site(origin)? {
            Some(Site { name, linked, previews }) => (Some(name), linked, previews),
            None => Default::default(),
        };
        let matches = index.ranked(query);
        let (linked, others): (Vec<_>, Vec<_>) = matches
            .iter()
            .map(|at| &accounts[*at])
            .partition(|account| linked_ids.contains(&account.id));
        let row = |account: &AccountInfo| {
            let preview = previews.iter().find(|preview| preview.id == account.id);
            let code = preview.map(|preview| Code {
                code: preview.current.clone(),
                validity: Some(preview.validity),
            });
            Row::new(account, code)
        };
        let [linked, others]: [Vec<Row>; 2] =
            [linked, others].map(|list| list.into_iter().take(MAX_ROWS).map(row).collect());
        Ok(Reply::Listing {
            site,
            more: matches.len() - linked.len() - others.len(),
            linked,
            others,
        })
    }

    fn add(&mut self, origin: Option<String>) -> Result<Reply, HostError> {
        let mut account = self.scanned.take().ok_or(HostError::NothingScanned)?;
        // Only the page's own site, whatever the QR code may name.
        account.details.sites = self.site(origin)?.map(|site| site.name).into_iter().collect();
        match self.talk(|daemon| add::add(daemon, account))? {
            AddOutcome::Added { .. } => Ok(Reply::Done),
            AddOutcome::Duplicate { label, .. } => Err(Error::Duplicate { label }.into()),
            AddOutcome::Refused(error) => Err(error.into()),
        }
    }
}

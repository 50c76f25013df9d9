//! Turns each of the extension's requests into the daemon's.

use std::{mem, process, thread};

use flauth_common::{
    AccountInfo, AddOutcome, AfterLastTry, Credential, Error, Extras, KeyringError, Methods, Role,
    Site, State, Status, Target, Warning, WhichCode,
};
use flauth_otp::{Account, Details, SecretText};

use super::{
    enrol,
    error::HostError,
    finger,
    fit::Place,
    listing,
    message::{Changed, Names, Reply, Request, Row, WindowView},
    wire,
};
use crate::{
    connection::{ClientError, Connection},
    system::clipboard::keeper,
    tasks::{
        add, keyring, unlock,
        window::{self, View},
    },
};

#[derive(Default)]
pub(super) struct Relay {
    /// Opened on first use, so that a failure has a request to be the answer to.
    connection: Option<Connection>,
    subscribed: bool,
    /// Only the first status follows a key or a click. The later ones follow the daemon's events.
    has_told_status: bool,
    /// What that first status learnt of the keyring, until the vault opens.
    keyring_trouble: Option<KeyringError>,
    /// It waits here for the user's confirmation, so the extension never holds its secret.
    scanned: Option<Account>,
    /// The extension may first wait for a later one.
    to_copy: Option<SecretText>,
}

impl Relay {
    /// `None` if the answer to `id` will be sent later.
    pub(super) fn answer(
        &mut self,
        id: Option<u64>,
        request: Request,
    ) -> Result<Option<Reply>, HostError> {
        let reply = match request {
            Request::Status {} => self.status()?,
            Request::Subscribe {} => self.subscribe()?,
            Request::Unlock { pin } => {
                let credential = pin.map_or(Credential::Device, Credential::Typed);
                self.talk(|daemon| unlock::submit(daemon, credential))?;
                Reply::Done
            }
            Request::UnlockByFinger {} => {
                finger::answer_later(id)?;
                return Ok(None);
            }
            Request::Lock {} => self.order(Connection::lock)?,
            Request::Foreground {} => self.order(Connection::hold_open)?,
            Request::List { origin, query, rank } => {
                // The daemon's own search gives only the best tier, and a list that narrows needs all.
                let accounts = self.talk(|daemon| daemon.list(""))?;
                listing::arrange(accounts, self.site(origin)?, &query, rank)
            }
            Request::Link { account, origin } => {
                self.order(|daemon| daemon.link_site(account, origin))?
            }
            Request::Unlink { account, origin } => {
                self.order(|daemon| daemon.unlink_site(account, origin))?
            }
            Request::Fill { account, origin } => {
                Reply::Code(self.talk(|daemon| daemon.fill(account, origin))?.into())
            }
            Request::Copy { account } => {
                self.to_copy = None;
                let code =
                    self.talk(|daemon| daemon.get(Target::Id(account), WhichCode::Current))?;
                self.to_copy = Some(code.code.clone());
                Reply::Code(code.into())
            }
            Request::Place {} => self.place()?,
            Request::Scan { picture } => {
                self.scanned = None;
                let account = self.scanned.insert(enrol::scan(&picture)?);
                Reply::Scanned(Names::of(&account.details))
            }
            Request::Add { origin } => {
                let account = self.scanned.take().ok_or(HostError::NothingScanned)?;
                self.add(account, origin)?
            }
            Request::ReadKey { key, issuer, name, origin } => {
                let mut details = enrol::read_key(&key, Details::named(&issuer, &name))?.details;
                // They are not kept, and must not vouch for the page.
                details.sites.clear();
                let verdict = self.site(origin)?.map(|site| Place::new(&site.name).judge(&details));
                Reply::Read { names: Names::of(&details), verdict }
            }
            Request::AddKey { key, issuer, name, origin } => {
                self.add(enrol::read_key(&key, Details::named(&issuer, &name))?, origin)?
            }
            Request::HasWindow {} => Reply::HasWindow(window::is_installed()),
            Request::OpenWindow { view } => {
                let view = match view {
                    WindowView::Accounts => View::Accounts,
                    WindowView::Import => View::Import,
                };
                window::open(view).map_err(|failure| HostError::Window(failure.to_string()))?;
                Reply::Done
            }
        };
        Ok(Some(reply))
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
    fn order<T>(
        &mut self,
        request: impl FnOnce(&mut Connection) -> Result<T, ClientError>,
    ) -> Result<Reply, ClientError> {
        self.talk(request).map(|_| Reply::Done)
    }

    fn place(&mut self) -> Result<Reply, HostError> {
        let code = self.to_copy.take().ok_or(HostError::BadRequest)?;
        let Status { clear_clipboard_after, .. } = self.talk(Connection::status)?;
        keeper::start(&code, clear_clipboard_after).map_err(HostError::Clipboard)?;
        Ok(Reply::Done)
    }

    fn status(&mut self) -> Result<Reply, HostError> {
        let status = self.talk(Connection::status)?;
        let Status { state, methods, attempts_left, retry_in, .. } = status;
        let (then_wait, tpm_limit) = match status.after_last_try {
            Some(AfterLastTry::Wait(wait)) => (Some(crate::text::whole_seconds(wait)), None),
            Some(AfterLastTry::PinEnds) => (None, Some("near")),
            Some(AfterLastTry::PinHasEnded) => (None, Some("reached")),
            Some(AfterLastTry::Unknown) => (None, Some("unknown")),
            None => (None, None),
        };
        if !mem::replace(&mut self.has_told_status, true) && state == State::Locked && methods.pin {
            // Now, as its dialog closes the popup.
            self.keyring_trouble =
                self.talk(|daemon| keyring::ready(daemon, methods, || ()))?.err();
        }
        self.keyring_trouble.take_if(|_| state == State::Unlocked);
        let obstacle = (state == State::Locked).then(|| self.obstacle(methods)).flatten();
        Ok(Reply::Status {
            state,
            asks_for: (!methods.no_pin).then(|| methods.noun()),
            attempts_left,
            then_wait,
            tpm_limit,
            clock_is_behind: status
                .known_warnings()
                .any(|it| matches!(it, Warning::ClockBehind { .. })),
            retry_in_ms: retry_in.map(|wait| wait.as_millis()),
            fingerprint: methods.fingerprint,
            obstacle: obstacle.map(|error| HostError::from(error).into()),
        })
    }

    /// Why it would be in vain to ask for a PIN.
    fn obstacle(&mut self, methods: Methods) -> Option<ClientError> {
        if methods == Methods::default() {
            // The vault cannot be read, and the refusal says why.
            return self.talk(|daemon| unlock::submit(daemon, Credential::Device)).err();
        }
        // A locked keyring gets to ask again at the unlock, and a passphrase needs none.
        let trouble = self.keyring_trouble.clone()?;
        (trouble != KeyringError::Locked && !methods.passphrase)
            .then(|| Error::from(trouble).into())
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
        match origin.map(|origin| self.talk(|daemon| daemon.site(origin))).transpose() {
            Err(ClientError::Daemon(Error::BadSite)) => Ok(None),
            result => result,
        }
    }

    fn add(&mut self, mut account: Account, origin: Option<String>) -> Result<Reply, HostError> {
        // Only the page's own site, whatever the QR code may name.
        account.details.sites = self.site(origin)?.map(|site| site.name).into_iter().collect();
        let (details, params) = (account.details.clone(), account.params);
        match self.talk(|daemon| add::add(daemon, account))? {
            AddOutcome::Added { id, .. } => Ok(Reply::Added(Row::new(
                &AccountInfo { id, details, params, extras: Extras::default() },
                None,
                None,
            ))),
            AddOutcome::Duplicate { label, .. } => Err(Error::Duplicate { label }.into()),
            AddOutcome::Refused(error) => Err(error.into()),
        }
    }
}

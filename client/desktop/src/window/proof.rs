//! Requests that need the PIN again.

use flauth_client::{
    connection::{ClientError, Connection},
    tasks::{Failure, keyring, unlock::takes_typing},
};
use flauth_common::{Credential, Error, Role};

use super::{app::App, flow::Flow, page::Page};
use crate::{
    shared::{gate, trouble::Trouble},
    ui::icon,
};

const PIN: &str = "pin";

/// The owner's proof for one or more requests. It is asked for once, and again if it was wrong.
pub(crate) struct Proof<'a> {
    app: &'a App,
    /// A sentence on what the PIN is wanted for.
    purpose: &'a str,
    credential: Option<Credential>,
}

impl<'a> Proof<'a> {
    pub(crate) fn new(app: &'a App, purpose: &'a str) -> Self {
        let credential = (!takes_typing(app.methods())).then_some(Credential::Device);
        Self { app, purpose, credential }
    }

    pub(crate) fn or_given(self, given: Option<Credential>) -> Self {
        Self { credential: given.or(self.credential), ..self }
    }

    /// What the user last gave.
    pub(crate) fn into_credential(self) -> Option<Credential> {
        self.credential
    }

    pub(crate) async fn call<T: Send + 'static>(
        &mut self,
        request: impl FnOnce(&mut Connection, Credential) -> Result<T, ClientError>
        + Clone
        + Send
        + 'static,
    ) -> Flow<T> {
        let exchange = |daemon: &mut Connection, credential| Ok(request(daemon, credential)?);
        Ok(self.run(tr!("Working…"), exchange).await??)
    }

    /// The inner result is the exchange's own, unless that was a wrong PIN.
    pub(crate) async fn run<T: Send + 'static>(
        &mut self,
        doing: &str,
        exchange: impl FnOnce(&mut Connection, Credential) -> Result<T, Failure>
        + Clone
        + Send
        + 'static,
    ) -> Flow<Result<T, Failure>> {
        let mut complaint = None;
        loop {
            let credential = match self.credential.take() {
                Some(credential) => credential,
                None => self.ask(complaint).await?,
            };
            let (exchange, given, methods) =
                (exchange.clone(), credential.clone(), self.app.methods());
            // The keyring may ask for its password, in a dialog of its own.
            let _hold = self.app.hold();
            let result = self.app.work(doing, move || {
                let mut daemon = Connection::open(Role::Owner)?;
                // The request itself reports the keyring's trouble.
                let _ = keyring::ready(&mut daemon, methods, || ());
                exchange(&mut daemon, given)
            });
            match result.await {
                Err(Failure::Client(ClientError::Daemon(error @ Error::WrongPin { .. }))) => {
                    let status = self.app.call(Connection::status).await.ok();
                    let refusal = Trouble::from(error).sentence;
                    complaint = Some(gate::with_what_follows(&refusal, status.as_ref()));
                }
                result => {
                    self.credential = Some(credential);
                    return Ok(result);
                }
            }
        }
    }

    async fn ask(&self, complaint: Option<String>) -> Flow<Credential> {
        let methods = self.app.methods();
        let mut page =
            Page::hero(icon::SHIELD_LOCK_OUTLINE, tr!("Confirm that it is you"), self.purpose);
        page.secret(PIN, gate::noun(methods));
        page.primary(tr!("Confirm"), ());
        let mut shown = self.app.show(page);
        complaint.into_iter().for_each(|complaint| shown.complain(PIN, &complaint));
        loop {
            shown.next().await?;
            let typed = shown.secret(PIN);
            match gate::slip(methods, &typed) {
                _ if typed.expose().is_empty() => {}
                Some(slip) => shown.complain(PIN, slip),
                None => return Ok(Credential::Typed(typed)),
            }
        }
    }
}

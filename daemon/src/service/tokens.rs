//! Requests about tokens, and requests made with one. The latter never touch the vault.

use flauth_common::{
    AccountInfo, Error, Reply, Request,
    token::{BadToken, TokenError, TokenRequest},
};
use flauth_otp::SecretText;

use super::{Daemon, codes, done};
use crate::{
    audit::{Happening, Record},
    system::clock::{self, Now, Uptime},
    tokens::{Refusal, Throttle},
    vault::{Entry, History, Lookup},
};

impl Daemon {
    pub(super) async fn manage_tokens(&self, request: TokenRequest) -> Result<Reply, Error> {
        match request {
            TokenRequest::Create { credential, grant } => {
                let _proof = self.prove(credential).await?;
                let mut state = self.state();
                let record = Record::new(Happening::TokenCreated)
                    .token(&grant.name)
                    .accounts(grant.accounts.clone());
                let (contents, now) = (state.vault()?.contents().clone(), Now::read());
                let (key, issued) = state.grants().0.create(grant, &contents, now)?;
                let stored = state.change(History::Keep, |contents| {
                    contents.grants.push(key);
                    Ok(())
                });
                stored
                    .inspect_err(|_| drop(state.grants().0.revoke(&issued.grant.name, now.wall)))?;
                state.log(&record);
                Ok(issued.into())
            }
            TokenRequest::List => {
                let mut state = self.state();
                let (grants, contents) = state.grants();
                Ok(grants.list(contents, clock::unix_seconds())?.into())
            }
            TokenRequest::Revoke { name } => {
                let mut state = self.state();
                state.grants().0.revoke(&name, clock::unix_seconds())?;
                Ok(done(|| state.log(&Record::new(Happening::TokenRevoked).token(&name))))
            }
            TokenRequest::Refresh => Err(Error::NotAllowed),
        }
    }

    pub(super) async fn serve_token(
        &self,
        token: &SecretText,
        request: Request,
    ) -> Result<Reply, Error> {
        let (problem, name) = match self.serve_grant(token, request) {
            Ok(reply) => return Ok(reply),
            Err(Refusal::Failed(error)) => return Err(error),
            Err(Refusal::Token(problem, name)) => (problem, name),
        };
        let throttled = self.state().bad_tokens.count(Uptime::now());
        let named = |record: Record| match &name {
            Some(name) => record.token(name),
            None => record,
        };
        if problem == BadToken::Reused {
            self.state()
                .log(&named(Record::new(Happening::TokenRevoked).detail("refresh token reused")));
        } else if !throttled {
            // A flood of bad tokens must not push everything else out of the log.
            self.state().log(&named(Record::new(Happening::TokenRefused).detail(short(problem))));
        }
        if throttled {
            tokio::time::sleep(Throttle::DELAY).await;
        }
        Err(TokenError::Refused { problem, throttled }.into())
    }

    fn serve_grant(&self, token: &SecretText, request: Request) -> Result<Reply, Refusal> {
        let (mut state, now) = (self.state(), Now::read());
        if state.grants().0.is_missing() && state.store.header() == Err(Error::NoVault) {
            return Err(Refusal::Failed(Error::NoVault));
        }
        if request == Request::Token(TokenRequest::Refresh) {
            let issued = state.grants().0.refresh(token, now)?;
            state.log(&Record::new(Happening::TokenRefreshed).token(&issued.grant.name));
            return Ok(issued.into());
        }
        let (name, entries) = state.grants().0.open(token, now)?;
        let lookup = Lookup::new(&entries);
        let reply = match request {
            Request::List { query } => Ok(lookup
                .list(&entries, &query)
                .map(Entry::info)
                .collect::<Vec<AccountInfo>>()
                .into()),
            Request::Get { target, which } => lookup.find(&entries, &target).and_then(|entry| {
                let code = codes::code(entry, which, now.wall)?;
                codes::hand_out(&mut state, code, which, Record::new(Happening::Code).token(&name))
                    .map(Reply::from)
            }),
            Request::Preview { ids } => {
                let previews = codes::previews(
                    entries.iter().filter(|entry| ids.contains(&entry.id)),
                    now.wall,
                );
                Ok(codes::show(
                    &mut state,
                    previews,
                    Record::new(Happening::CodesShown).token(&name),
                )
                .into())
            }
            _ => Err(Error::NotAllowed),
        };
        reply.map_err(Refusal::Failed)
    }
}

fn short(problem: BadToken) -> &'static str {
    match problem {
        BadToken::Unsigned => "unsigned",
        BadToken::WrongAlgorithm => "wrong algorithm",
        BadToken::Tampered => "bad signature",
        BadToken::Expired => "expired",
        BadToken::Revoked => "revoked",
        BadToken::NotAnAccessToken | BadToken::NotARefreshToken => "wrong kind",
        _ => "malformed",
    }
}

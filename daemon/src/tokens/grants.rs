//! The `grants` file.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use flauth_otp::SecretText;
use flauth_proto::{
    Error,
    token::{self, BadToken, Issued, NewGrant, TokenError},
};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::{
    GrantKey,
    jwt::{self, Claims, Use},
};
use crate::{
    crypto::{self, Hex, StoredKey},
    files,
    vault::{Contents, Entry},
};

const FORMAT: u32 = 1;
const MAX_GRANTS: usize = 100;
const MAX_ACCOUNTS: usize = 100;
const MAX_NAME_BYTES: usize = 64;
const MAX_LIFETIME: Duration = Duration::from_secs(5 * 366 * 24 * 3600);
const MAX_FILE_BYTES: usize = 512 * 1024 * 1024;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct File {
    format: u32,
    signing_key: Option<StoredKey>,
    grants: Vec<Grant>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Grant {
    id: Hex,
    name: String,
    created_at: u64,
    ttl: u64,
    expires_at: u64,
    renewable_until: Option<u64>,
    /// The `jti` of the one refresh token that is still unused.
    refresh_id: Hex,
    sealed: Hex,
}

/// Why a token got nothing.
pub(crate) enum Refusal {
    /// With the grant's name, if the signature vouches for it.
    Token(BadToken, Option<String>),
    Failed(Error),
}

pub(crate) struct Grants {
    path: PathBuf,
    file: File,
}

impl Grants {
    /// An unreadable file costs its tokens, which can be made again, and no account.
    pub(crate) fn load(folder: &Path) -> Self {
        let path = folder.join("grants");
        let file = files::read(&path, MAX_FILE_BYTES).transpose().and_then(|bytes| {
            let file = bytes.ok().and_then(|bytes| serde_json::from_slice::<File>(&bytes).ok());
            file.filter(|file| file.format == FORMAT).or_else(|| {
                tracing::warn!("the grants file is unreadable, so no token works");
                None
            })
        });
        Self {
            path,
            file: file.unwrap_or(File { format: FORMAT, signing_key: None, grants: Vec::new() }),
        }
    }

    /// Writes a grant. Unless the vault then stores its key, [`Self::follow`] erases it.
    pub(crate) fn create(
        &mut self,
        new: NewGrant,
        contents: &Contents,
        now: u64,
    ) -> Result<(GrantKey, Issued), Error> {
        self.check(&new, contents)?;
        let key =
            GrantKey { id: Hex::random()?, key: StoredKey::random()?, accounts: new.accounts };
        let mut grant = Grant {
            id: key.id.clone(),
            name: new.name,
            created_at: now,
            ttl: new.ttl.as_secs(),
            expires_at: now,
            renewable_until: new.renewable.map(|span| now + span.as_secs()),
            refresh_id: Hex::random()?,
            sealed: Hex(Vec::new()),
        };
        grant.seal(&key.key, &key.entries(contents))?;
        let issued = self.update(|file| {
            let signing_key = file.signing_key.clone().map_or_else(StoredKey::random, Ok)?;
            let issued = grant.issue(&key.key, &signing_key, now)?;
            file.signing_key = Some(signing_key);
            file.grants.push(grant);
            Ok(issued)
        })?;
        Ok((key, issued))
    }

    /// The name of an access token's grant, and its accounts.
    pub(crate) fn open(
        &self,
        token: &SecretText,
        now: u64,
    ) -> Result<(String, Vec<Entry>), Refusal> {
        let (claims, at) = self.verify(token, Use::Access, now)?;
        let entries = self.file.grants[at]
            .open(&claims.key)
            .ok_or(Refusal::Token(BadToken::Tampered, None))?;
        Ok((claims.sub, entries))
    }

    pub(crate) fn refresh(&mut self, token: &SecretText, now: u64) -> Result<Issued, Refusal> {
        let (claims, at) = self.verify(token, Use::Refresh, now)?;
        let grant = &self.file.grants[at];
        // Whoever has read the signing key still lacks the grant's.
        grant.open(&claims.key).ok_or(Refusal::Token(BadToken::Tampered, None))?;
        if claims.jti != grant.refresh_id {
            self.revoke(&claims.sub).map_err(Refusal::Failed)?;
            return Err(Refusal::Token(BadToken::Reused, Some(claims.sub)));
        }
        self.update(|File { signing_key, grants, .. }| {
            let signing_key = signing_key.as_ref().ok_or(TokenError::UnknownName)?;
            grants[at].issue(&claims.key, signing_key, now)
        })
        .map_err(Refusal::Failed)
    }

    pub(crate) fn revoke(&mut self, name: &str) -> Result<(), Error> {
        let at = self
            .file
            .grants
            .iter()
            .position(|grant| grant.name == name)
            .ok_or(TokenError::UnknownName)?;
        self.update(|file| Ok(file.grants.remove(at))).map(drop)
    }

    pub(crate) fn list(&self, contents: Option<&Contents>) -> Vec<token::Grant> {
        let labels = |grant: &Grant, contents: &Contents| {
            let entries =
                key_of(grant, contents).map(|key| key.entries(contents)).unwrap_or_default();
            entries.iter().map(|entry| entry.account.details.label()).collect()
        };
        self.file
            .grants
            .iter()
            .map(|grant| grant.info(contents.map(|open| labels(grant, open))))
            .collect()
    }

    /// Brings every grant in step with the vault. One whose key the vault lacks could never be
    /// kept so, and is erased.
    pub(crate) fn follow(&mut self, contents: &Contents) -> Result<(), Error> {
        self.update(|file| {
            file.grants.retain(|grant| key_of(grant, contents).is_some());
            file.grants.iter_mut().try_for_each(|grant| {
                let Some(key) = key_of(grant, contents) else { return Ok(()) };
                let entries = key.entries(contents);
                if grant.open(&key.key).as_ref() == Some(&entries) {
                    Ok(())
                } else {
                    grant.seal(&key.key, &entries)
                }
            })
        })
    }

    /// Drops the vault's keys of grants that are gone.
    pub(crate) fn prune_keys(&self, keys: &mut Vec<GrantKey>) {
        keys.retain(|key| self.file.grants.iter().any(|grant| grant.id == key.id));
    }

    /// Erases the grants that have run out, and says when the next one will.
    pub(crate) fn expire(&mut self, now: u64) -> Option<u64> {
        if self.file.grants.iter().any(|grant| grant.ends() <= now) {
            self.file.grants.retain(|grant| grant.ends() > now);
            if let Err(error) = self.write(&self.file) {
                tracing::warn!(%error, "cannot erase an expired grant");
            }
        }
        self.file.grants.iter().map(Grant::ends).min()
    }

    fn check(&self, new: &NewGrant, contents: &Contents) -> Result<(), Error> {
        let is_name_byte = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
        let lifetime = new.renewable.unwrap_or(new.ttl);
        if !(1..=MAX_NAME_BYTES).contains(&new.name.len()) || !new.name.bytes().all(is_name_byte) {
            return Err(TokenError::BadName.into());
        } else if self.file.grants.iter().any(|grant| grant.name == new.name) {
            return Err(TokenError::NameTaken.into());
        } else if new.ttl.as_secs() == 0 || new.ttl > lifetime || lifetime > MAX_LIFETIME {
            return Err(TokenError::BadLifetime.into());
        } else if !(1..=MAX_ACCOUNTS).contains(&new.accounts.len())
            || self.file.grants.len() >= MAX_GRANTS
        {
            return Err(TokenError::TooMany.into());
        }
        new.accounts.iter().try_for_each(|id| {
            let account = &contents
                .accounts
                .iter()
                .find(|entry| entry.id == *id)
                .ok_or(Error::NoMatch)?
                .account;
            let hotp = || TokenError::Hotp { label: account.details.label() }.into();
            account.params.kind.period().map(drop).ok_or_else(hotp)
        })
    }

    /// The claims, and the position of their grant.
    fn verify(
        &self,
        token: &SecretText,
        wanted: Use,
        now: u64,
    ) -> Result<(Claims, usize), Refusal> {
        let claims = jwt::verify(token, self.file.signing_key.as_ref(), now)
            .map_err(|problem| Refusal::Token(problem, None))?;
        let problem =
            match (self.file.grants.iter().position(|grant| grant.id == claims.grant), wanted) {
                (None, _) => BadToken::Revoked,
                (Some(at), _) if claims.token_use == wanted => return Ok((claims, at)),
                (Some(_), Use::Access) => BadToken::NotAnAccessToken,
                (Some(_), Use::Refresh) => BadToken::NotARefreshToken,
            };
        Err(Refusal::Token(problem, Some(claims.sub)))
    }

    /// Applies a change to a copy, and adopts it once it is durable.
    fn update<T>(
        &mut self,
        change: impl FnOnce(&mut File) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut file = self.file.clone();
        let result = change(&mut file)?;
        if file != self.file {
            self.write(&file)?;
            self.file = file;
        }
        Ok(result)
    }

    fn write(&self, file: &File) -> Result<(), Error> {
        let json = serde_json::to_vec(file).map_err(crypto::internal)?;
        files::replace(&self.path, &json).map_err(files::failed("save", &self.path))
    }
}

impl Grant {
    fn ends(&self) -> u64 {
        self.renewable_until.unwrap_or(self.expires_at)
    }

    fn seal(&mut self, key: &StoredKey, entries: &[Entry]) -> Result<(), Error> {
        let json = Zeroizing::new(serde_json::to_vec(entries).map_err(crypto::internal)?);
        self.sealed = Hex(key.key().seal(&json, &self.id.0)?);
        Ok(())
    }

    fn open(&self, key: &StoredKey) -> Option<Vec<Entry>> {
        serde_json::from_slice(&key.key().open(&self.sealed.0, &self.id.0)?).ok()
    }

    /// Makes a pair of tokens, which uses up the refresh token before them.
    fn issue(
        &mut self,
        key: &StoredKey,
        signing_key: &StoredKey,
        now: u64,
    ) -> Result<Issued, Error> {
        self.expires_at =
            now.saturating_add(self.ttl).min(self.renewable_until.unwrap_or(u64::MAX));
        self.refresh_id = Hex::random()?;
        let ids: Vec<String> =
            self.open(key).unwrap_or_default().iter().map(|entry| entry.id.to_string()).collect();
        let sign = |token_use, exp, jti| {
            let (sub, grant, key) = (self.name.clone(), self.id.clone(), key.clone());
            jwt::sign(
                &Claims { sub, scope: ids.join(" "), iat: now, exp, jti, token_use, grant, key },
                signing_key,
            )
        };
        Ok(Issued {
            token: sign(Use::Access, self.expires_at, Hex::random()?)?,
            refresh_token: self
                .renewable_until
                .map(|exp| sign(Use::Refresh, exp, self.refresh_id.clone()))
                .transpose()?,
            grant: self.info(None),
        })
    }

    fn info(&self, accounts: Option<Vec<String>>) -> token::Grant {
        let Self { created_at, expires_at, renewable_until, .. } = *self;
        token::Grant { name: self.name.clone(), created_at, expires_at, renewable_until, accounts }
    }
}

fn key_of<'a>(grant: &Grant, contents: &'a Contents) -> Option<&'a GrantKey> {
    contents.grants.iter().find(|key| key.id == grant.id)
}

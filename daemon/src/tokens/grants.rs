//! All grants: making, checking and ending them, and keeping them in step with the vault.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use flauth_common::{
    Error, Warning,
    token::{self, BadToken, Issued, NewGrant, TokenError},
};
use flauth_otp::SecretText;

use super::{
    file::{Condition, File},
    grant::Grant,
    jwt::{self, Claims, Use},
    revocations::Revocations,
};
use crate::{
    system::{
        clock::{self, Now, Uptime},
        crypto::StoredKey,
        files::Stamp,
    },
    vault::{Contents, Entry, GrantKey},
};

const MAX_GRANTS: usize = 100;
const MAX_ACCOUNTS: usize = 100;
const MAX_NAME_BYTES: usize = 64;
const MAX_LIFETIME: Duration = Duration::from_secs(5 * 366 * 24 * 3600);
/// Less running time than this is not worth a write.
const WORTH_NOTING: Duration = Duration::from_secs(60);

/// Why a token got nothing.
pub(crate) enum Refusal {
    /// With the grant's name, if the signature vouches for it.
    Token(BadToken, Option<String>),
    Failed(Error),
}

pub(crate) struct Grants {
    path: PathBuf,
    file: File,
    condition: Condition,
    /// How the file looked when it was last read or written.
    stamp: Option<Stamp>,
    revocations: Revocations,
}

impl Grants {
    pub(crate) fn load(folder: &Path, now: Now) -> Self {
        let mut grants = Self {
            path: folder.join("grants"),
            file: File::default(),
            condition: Condition::Missing,
            stamp: None,
            revocations: Revocations::new(folder),
        };
        grants.reread(now);
        grants
    }

    /// Reads a file that has changed, or was missing or unusable. It says whether that gave grants.
    pub(crate) fn reread(&mut self, now: Now) -> bool {
        if self.is_current() {
            return false;
        }
        self.stamp = Stamp::of(&self.path);
        (self.file, self.condition) = File::read(&self.path);
        let stored = self.file.clone();
        self.file.odometer.resume(clock::boot(), now.uptime);
        if self.is_read()
            && let Err(error) = self.revocations.apply(&mut self.file.grants)
        {
            (self.file, self.condition) = (File::default(), Condition::Unusable(error));
        }
        self.expire(now);
        if !stored.grants.is_empty() && self.file != stored {
            self.write_or_warn(now.uptime);
        }
        self.is_read()
    }

    pub(crate) fn is_missing(&self) -> bool {
        matches!(self.condition, Condition::Missing)
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        self.usable().err().map(Warning::TokensUnusable)
    }

    /// Writes a grant, whose key the vault must then store.
    pub(crate) fn create(
        &mut self,
        new: NewGrant,
        contents: &Contents,
        now: Now,
    ) -> Result<(GrantKey, Issued), Error> {
        self.usable()?;
        self.check(&new, contents, now.wall)?;
        if self.is_missing() {
            // With a new file the vault drops these keys, and no change would reach their grants.
            contents.grants.iter().try_for_each(|key| self.revocations.add_unseen(key))?;
        }
        let mut grant = Grant::new(&new, now.wall)?;
        let key =
            GrantKey { id: grant.id.clone(), key: StoredKey::random()?, accounts: new.accounts };
        grant.seal(&key.key, &key.entries(contents))?;
        let _ = self.revocations.prepare(&grant);
        let issued = self.update(|file| {
            let signing_key = file.signing_key.clone().map_or_else(StoredKey::random, Ok)?;
            grant.next_review(&file.odometer, now);
            let issued = grant.issue(&key.key, &signing_key, &file.odometer, now)?;
            file.signing_key = Some(signing_key);
            // Grants that are kept only in case they come into force again give way.
            file.grants.retain(|old| old.name != grant.name);
            if file.grants.len() >= MAX_GRANTS {
                file.grants.retain(|old| old.is_in_force(now.wall));
            }
            file.grants.push(grant);
            Ok(issued)
        })?;
        Ok((key, issued))
    }

    /// The name of an access token's grant, and its accounts.
    pub(crate) fn open(
        &self,
        token: &SecretText,
        now: Now,
    ) -> Result<(String, Vec<Entry>), Refusal> {
        let (claims, _, entries) = self.verify(token, Use::Access, now)?;
        Ok((claims.sub, entries))
    }

    pub(crate) fn refresh(&mut self, token: &SecretText, now: Now) -> Result<Issued, Refusal> {
        let (claims, at, _) = self.verify(token, Use::Refresh, now)?;
        if claims.jti != self.file.grants[at].refresh_id {
            self.revoke(&claims.sub, now.wall).map_err(Refusal::Failed)?;
            return Err(Refusal::Token(BadToken::Reused, Some(claims.sub)));
        }
        self.update(|File { signing_key, grants, odometer, .. }| {
            let signing_key = signing_key.as_ref().ok_or(TokenError::UnknownName)?;
            grants[at].issue(&claims.key, signing_key, odometer, now)
        })
        .map_err(Refusal::Failed)
    }

    /// It holds once either of its two records is durable.
    pub(crate) fn revoke(&mut self, name: &str, today: u64) -> Result<(), Error> {
        self.usable()?;
        let at = self.file.grants.iter().position(|grant| grant.name == name);
        let at = at.ok_or(TokenError::UnknownName)?;
        let marked = self.revocations.add(&self.file.grants[at]);
        match self.update(|file| Ok(file.grants.remove(at))) {
            Ok(_) => self.revocations.forget_long_expired(today),
            Err(_) if marked.is_ok() => drop(self.file.grants.remove(at)),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    pub(crate) fn list(
        &self,
        contents: Option<&Contents>,
        today: u64,
    ) -> Result<Vec<token::Grant>, Error> {
        self.usable()?;
        let labels = |grant: &Grant, contents: &Contents| {
            let entries =
                key_of(grant, contents).map(|key| key.entries(contents)).unwrap_or_default();
            entries.iter().map(|entry| entry.account.details.label()).collect()
        };
        let info = |grant: &Grant| grant.info(contents.map(|open| labels(grant, open)));
        Ok(self.in_force(today).map(info).collect())
    }

    /// A file that misses a change would, once back, give codes of an account that was removed, or
    /// wrong ones. An unusable one stops the change. A missing one may never return, so the grants
    /// that the change touches are revoked.
    pub(crate) fn ensure_can_follow(&self, old: &Contents, new: &Contents) -> Result<(), Error> {
        if self.is_read() {
            return Ok(());
        }
        let mut touched = old.grants.iter().filter(|key| key.entries(old) != key.entries(new));
        touched.try_for_each(|key| self.usable().and_then(|()| self.revocations.add_unseen(key)))
    }

    /// Brings every grant in step with the vault. One whose key this vault lacks could not be
    /// kept so, and is suspended until its own vault is back.
    pub(crate) fn follow(&mut self, contents: &Contents) -> Result<(), Error> {
        self.update(|file| {
            for grant in &mut file.grants {
                let Some(key) = key_of(grant, contents) else {
                    grant.suspend();
                    continue;
                };
                let entries = key.entries(contents);
                if grant.open(&key.key).as_ref() != Some(&entries) {
                    grant.seal(&key.key, &entries)?;
                }
            }
            Ok(())
        })
    }

    /// Drops the vault's keys of grants that are known to be gone.
    pub(crate) fn prune_keys(&self, keys: &mut Vec<GrantKey>) {
        if self.is_read() {
            keys.retain(|key| self.file.grants.iter().any(|grant| grant.id == key.id));
        }
    }

    /// Erases the grants that are certainly over, and says when to look again.
    pub(crate) fn expire(&mut self, now: Now) -> Option<Uptime> {
        let File { grants, odometer, .. } = &mut self.file;
        let (before, mut next) = (grants.len(), None);
        grants.retain_mut(|grant| {
            let review = grant.next_review(odometer, now);
            next = next.into_iter().chain(review).min();
            review.is_some()
        });
        if grants.len() < before {
            self.write_or_warn(now.uptime);
        }
        next
    }

    /// For a daemon that exits, perhaps because the machine shuts down.
    pub(crate) fn note_running_time(&mut self, now: Uptime) {
        if !self.file.grants.is_empty() && self.file.odometer.unnoted(now) >= WORTH_NOTING {
            self.write_or_warn(now);
        }
    }

    fn is_read(&self) -> bool {
        matches!(self.condition, Condition::Sound)
    }

    fn is_current(&self) -> bool {
        self.is_read() && Stamp::of(&self.path) == self.stamp
    }

    fn usable(&self) -> Result<(), Error> {
        if let Condition::Unusable(error) = &self.condition { Err(error.clone()) } else { Ok(()) }
    }

    fn in_force(&self, today: u64) -> impl Iterator<Item = &Grant> {
        self.file.grants.iter().filter(move |grant| grant.is_in_force(today))
    }

    fn check(&self, new: &NewGrant, contents: &Contents, today: u64) -> Result<(), Error> {
        let is_name_byte = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
        let lifetime = new.renewable.unwrap_or(new.ttl);
        if !(1..=MAX_NAME_BYTES).contains(&new.name.len()) || !new.name.bytes().all(is_name_byte) {
            return Err(TokenError::BadName.into());
        } else if self.in_force(today).any(|grant| grant.name == new.name) {
            return Err(TokenError::NameTaken.into());
        } else if new.ttl.as_secs() == 0 || new.ttl > lifetime || lifetime > MAX_LIFETIME {
            return Err(TokenError::BadLifetime.into());
        } else if !(1..=MAX_ACCOUNTS).contains(&new.accounts.len())
            || self.in_force(today).count() >= MAX_GRANTS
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

    /// The claims, the position of their grant, and its accounts.
    fn verify(
        &self,
        token: &SecretText,
        wanted: Use,
        now: Now,
    ) -> Result<(Claims, usize, Vec<Entry>), Refusal> {
        self.usable().map_err(Refusal::Failed)?;
        let claims = jwt::verify(token, self.file.signing_key.as_ref(), now.wall)
            .map_err(|problem| Refusal::Token(problem, None))?;
        let is_its_grant = |grant: &Grant| grant.id == claims.grant && !grant.is_suspended();
        let has_run_out = |reading| self.file.odometer.reaches(reading) <= now.uptime;
        let problem = match self.file.grants.iter().position(is_its_grant) {
            _ if claims.run_exp.is_some_and(has_run_out) => BadToken::Expired,
            None => BadToken::Revoked,
            Some(at) if claims.token_use == wanted => {
                // Whoever has read the signing key still lacks the grant's.
                let entries = self.file.grants[at].open(&claims.key);
                return Ok((claims, at, entries.ok_or(Refusal::Token(BadToken::Tampered, None))?));
            }
            Some(_) if wanted == Use::Access => BadToken::NotAnAccessToken,
            Some(_) => BadToken::NotARefreshToken,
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
            file.odometer.note(Uptime::now());
            self.stamp = file.write(&self.path)?;
            (self.file, self.condition) = (file, Condition::Sound);
        }
        Ok(result)
    }

    /// For housekeeping, which holds in memory in any case. It neither hides damage nor brings
    /// back a file that the user took away.
    fn write_or_warn(&mut self, now: Uptime) {
        self.file.odometer.note(now);
        if self.is_current() {
            match self.file.write(&self.path) {
                Ok(stamp) => self.stamp = stamp,
                Err(error) => tracing::warn!(%error, "cannot bring the grants file up to date"),
            }
        }
    }
}

fn key_of<'a>(grant: &Grant, contents: &'a Contents) -> Option<&'a GrantKey> {
    contents.grants.iter().find(|key| key.id == grant.id)
}

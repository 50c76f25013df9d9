//! One grant: its sealed accounts, its tokens and its end.

use std::time::Duration;

use flauth_common::{
    Error,
    token::{self, Issued, NewGrant},
};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::{
    jwt::{self, Claims, Use},
    odometer::Odometer,
};
use crate::{
    system::{
        clock::{Now, Uptime},
        crypto::{self, Hex, StoredKey},
    },
    vault::Entry,
};

/// A wall clock that has called a grant over for this much running time is believed.
const DOUBT_SECONDS: u64 = 7 * 24 * 3600;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Grant {
    pub(super) id: Hex,
    pub(super) name: String,
    created_at: u64,
    ttl: u64,
    expires_at: u64,
    renewable_until: Option<u64>,
    /// The `jti` of the one refresh token that is still unused.
    pub(super) refresh_id: Hex,
    /// Empty while the grant is suspended.
    sealed: Hex,
    /// The odometer's reading by which the whole lifetime has passed.
    run_ends: Option<u64>,
    /// The reading at which the wall clock is believed, while that calls the grant over.
    doubt_ends: Option<u64>,
}

impl Grant {
    /// It has no accounts until it is sealed.
    pub(super) fn new(new: &NewGrant, today: u64) -> Result<Self, Error> {
        Ok(Self {
            id: Hex::random()?,
            name: new.name.clone(),
            created_at: today,
            ttl: new.ttl.as_secs(),
            expires_at: today.saturating_add(new.ttl.as_secs()),
            renewable_until: new.renewable.map(|span| today.saturating_add(span.as_secs())),
            refresh_id: Hex::random()?,
            sealed: Hex(Vec::new()),
            run_ends: None,
            doubt_ends: None,
        })
    }

    /// By the wall clock.
    pub(super) fn ends(&self) -> u64 {
        self.renewable_until.unwrap_or(self.expires_at)
    }

    pub(super) fn is_in_force(&self, today: u64) -> bool {
        today < self.ends() && !self.is_suspended()
    }

    /// When to look at the grant again, or `None` if it is certainly over. The wall clock alone
    /// refuses tokens but erases nothing, as it may be right again in a minute.
    pub(super) fn next_review(&mut self, odometer: &Odometer, now: Now) -> Option<Uptime> {
        let lifetime = self.ends().saturating_sub(self.created_at);
        let left = self.ends().checked_sub(now.wall).filter(|left| *left > 0);
        let run_ends = *self.run_ends.get_or_insert_with(|| odometer.after(lifetime, now.uptime));
        let doubt_ends = || odometer.after(DOUBT_SECONDS, now.uptime);
        self.doubt_ends = left.is_none().then(|| self.doubt_ends.unwrap_or_else(doubt_ends));
        let over = odometer.reaches(run_ends.min(self.doubt_ends.unwrap_or(u64::MAX)));
        let doubt_begins = left.map(|left| now.uptime + Duration::from_secs(left));
        (now.uptime < over).then(|| over.min(doubt_begins.unwrap_or(over)))
    }

    pub(super) fn seal(&mut self, key: &StoredKey, entries: &[Entry]) -> Result<(), Error> {
        let json = Zeroizing::new(serde_json::to_vec(entries).map_err(crypto::internal)?);
        self.sealed = Hex(key.key().seal(&json, &self.id.0)?);
        Ok(())
    }

    pub(super) fn open(&self, key: &StoredKey) -> Option<Vec<Entry>> {
        serde_json::from_slice(&key.key().open(&self.sealed.0, &self.id.0)?).ok()
    }

    /// Erases the secrets. Only the vault that has the grant's key can seal them again.
    pub(super) fn suspend(&mut self) {
        self.sealed.0.clear();
    }

    pub(super) fn is_suspended(&self) -> bool {
        self.sealed.0.is_empty()
    }

    /// Makes a pair of tokens, which uses up the refresh token before them.
    pub(super) fn issue(
        &mut self,
        key: &StoredKey,
        signing_key: &StoredKey,
        odometer: &Odometer,
        now: Now,
    ) -> Result<Issued, Error> {
        self.expires_at =
            now.wall.saturating_add(self.ttl).min(self.renewable_until.unwrap_or(u64::MAX));
        self.refresh_id = Hex::random()?;
        let ids: Vec<String> =
            self.open(key).unwrap_or_default().iter().map(|entry| entry.id.to_string()).collect();
        let sign = |token_use, exp, run_exp, jti| {
            let claims = Claims {
                sub: self.name.clone(),
                scope: ids.join(" "),
                iat: now.wall,
                exp,
                run_exp,
                jti,
                token_use,
                grant: self.id.clone(),
                key: key.clone(),
            };
            jwt::sign(&claims, signing_key)
        };
        let run_exp = odometer.after(self.expires_at.saturating_sub(now.wall), now.uptime);
        Ok(Issued {
            token: sign(Use::Access, self.expires_at, Some(run_exp), Hex::random()?)?,
            // It ends with the grant, whatever the clock says at this renewal.
            refresh_token: self
                .renewable_until
                .map(|exp| sign(Use::Refresh, exp, self.run_ends, self.refresh_id.clone()))
                .transpose()?,
            grant: self.info(None),
        })
    }

    pub(super) fn info(&self, accounts: Option<Vec<String>>) -> token::Grant {
        let Self { created_at, expires_at, renewable_until, .. } = *self;
        token::Grant { name: self.name.clone(), created_at, expires_at, renewable_until, accounts }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DAY: u64 = 24 * 3600;

    #[test]
    fn a_grant_is_over_once_its_lifetime_has_run_or_the_clock_has_said_so_for_a_week() {
        let ttl = Duration::from_secs(30 * DAY);
        let new = NewGrant { name: "ci".into(), accounts: Vec::new(), ttl, renewable: None };
        // Each step is the wall clock and the running time in days, and whether the grant stays.
        for steps in [
            &[(0, 0, true), (0, 29, true), (0, 30, false)][..],
            &[(0, 0, true), (999, 1, true), (999, 7, true), (999, 8, false)],
            &[(0, 0, true), (999, 1, true), (7, 7, true), (999, 9, true), (29, 29, true)],
        ] {
            let mut grant = Grant::new(&new, 0).unwrap();
            for &(wall, run, stays) in steps {
                let now = Now { wall: wall * DAY, uptime: Uptime(Duration::from_secs(run * DAY)) };
                let review = grant.next_review(&Odometer::default(), now);
                assert_eq!(review.map(|at| at > now.uptime), stays.then_some(true), "{steps:?}");
            }
        }
    }
}

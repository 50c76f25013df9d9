//! Requests for codes.

use flauth_proto::{AccountId, Code, Error, Preview, Target, Validity, WhichCode};

use super::Daemon;
use crate::{
    clock,
    sites::Site,
    vault::{Entry, History},
};

impl Daemon {
    pub(super) fn get(&self, target: &Target, which: WhichCode) -> Result<Code, Error> {
        let mut state = self.state();
        let mut code = code(state.vault()?.find(target)?, which, clock::unix_seconds())?;
        if code.validity.is_none() {
            // A HOTP code leaves only once its counter is used up on disk.
            code.account =
                state.change(History::Keep, |contents| contents.advance(code.account.id))?;
        }
        Ok(code)
    }

    pub(super) fn preview(&self, ids: &[AccountId]) -> Result<Vec<Preview>, Error> {
        let (state, now) = (self.state(), clock::unix_seconds());
        let vault = state.vault()?;
        Ok(ids.iter().filter_map(|id| preview(vault.find(&Target::Id(*id)).ok()?, now)).collect())
    }

    pub(super) fn site(&self, origin: &str) -> Result<flauth_proto::Site, Error> {
        let (state, now) = (self.state(), clock::unix_seconds());
        let accounts = state.vault()?.contents().accounts.iter();
        let site = Site::origin(origin)?;
        let linked: Vec<_> = accounts.filter(|e| site.is_among(&e.account.details.sites)).collect();
        Ok(flauth_proto::Site {
            name: site.name(),
            previews: linked.iter().filter_map(|entry| preview(entry, now)).collect(),
            linked: linked.iter().map(|entry| entry.id).collect(),
        })
    }

    pub(super) fn fill(&self, id: AccountId, origin: &str) -> Result<Code, Error> {
        let (target, site) = (Target::Id(id), Site::origin(origin)?);
        if !site.is_among(&self.state().vault()?.find(&target)?.account.details.sites) {
            return Err(Error::SiteNotLinked);
        }
        self.get(&target, WhichCode::Current)
    }
}

fn code(entry: &Entry, which: WhichCode, now: u64) -> Result<Code, Error> {
    entry.account.params.validate()?;
    let validity = match (entry.account.params.kind.period(), which) {
        (None, WhichCode::Current) => None,
        (None, _) => return Err(Error::NotTimeBased),
        (Some(period), WhichCode::Current) => Some(validity(period, now)),
        (Some(period), WhichCode::Next) => Some(validity(period, validity(period, now).until)),
    };
    let code = entry.account.code_at(validity.map_or(now, |validity| validity.from))?;
    Ok(Code { account: entry.info(), code, validity })
}

fn preview(entry: &Entry, now: u64) -> Option<Preview> {
    let current = entry.account.code_at(now).ok()?;
    let validity = validity(entry.account.params.kind.period()?, now);
    Some(Preview {
        id: entry.id,
        current,
        next: entry.account.code_at(validity.until).ok()?,
        validity,
    })
}

/// `period` has been validated.
fn validity(period: u64, now: u64) -> Validity {
    let from = now - now % period;
    Validity { from, until: from.saturating_add(period) }
}

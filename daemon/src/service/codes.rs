//! Requests for codes.

use flauth_common::{AccountId, Code, Error, Preview, Target, Validity, WhichCode};

use super::Daemon;
use crate::{
    audit::{Happening, Record},
    policy::sites::Site,
    state::State,
    system::clock,
    vault::{Entry, History},
};

impl Daemon {
    pub(super) fn get(
        &self,
        target: &Target,
        which: WhichCode,
        record: Record,
    ) -> Result<Code, Error> {
        let mut state = self.state();
        let code = code(state.vault()?.find(target)?, which, clock::unix_seconds())?;
        hand_out(&mut state, code, which, record)
    }

    pub(super) fn preview(&self, ids: &[AccountId]) -> Result<Vec<Preview>, Error> {
        let mut state = self.state();
        let vault = state.vault()?;
        let entries = ids.iter().filter_map(|id| vault.find(&Target::Id(*id)).ok());
        let previews = previews(entries, clock::unix_seconds());
        Ok(show(&mut state, previews, Record::new(Happening::CodesShown)))
    }

    pub(super) fn site(&self, origin: &str) -> Result<flauth_common::Site, Error> {
        let mut state = self.state();
        let contents = state.vault()?.contents();
        let site = Site::origin(origin)?;
        let linked: Vec<_> =
            contents.accounts.iter().filter(|e| site.is_among(&e.account.details.sites)).collect();
        let record = Record::new(Happening::CodesShown).origin(&site.name(), contents.log_key());
        let previews = previews(linked.iter().copied(), clock::unix_seconds());
        let linked = linked.iter().map(|entry| entry.id).collect();
        Ok(flauth_common::Site {
            name: site.name(),
            linked,
            previews: show(&mut state, previews, record),
        })
    }

    pub(super) fn fill(&self, id: AccountId, origin: &str) -> Result<Code, Error> {
        let (target, site) = (Target::Id(id), Site::origin(origin)?);
        let log_key = {
            let state = self.state();
            let vault = state.vault()?;
            if !site.is_among(&vault.find(&target)?.account.details.sites) {
                return Err(Error::SiteNotLinked);
            }
            vault.contents().log_key()
        };
        self.get(
            &target,
            WhichCode::Current,
            Record::new(Happening::Code).origin(&site.name(), log_key),
        )
    }
}

pub(super) fn code(entry: &Entry, which: WhichCode, now: u64) -> Result<Code, Error> {
    entry.account.params.validate()?;
    let validity = match (entry.account.params.kind.period(), which) {
        (None, WhichCode::Current | WhichCode::Fresh) => None,
        (None, WhichCode::Next) => return Err(Error::NotTimeBased),
        (Some(period), WhichCode::Current | WhichCode::Fresh) => Some(validity(period, now)),
        (Some(period), WhichCode::Next) => Some(validity(period, validity(period, now).until)),
    };
    let code = entry.account.code_at(validity.map_or(now, |validity| validity.from))?;
    Ok(Code { account: entry.info(), code, validity, warning: None })
}

/// Every code for use leaves through here, and only once it is on record.
pub(super) fn hand_out(
    state: &mut State,
    mut code: Code,
    which: WhichCode,
    record: Record,
) -> Result<Code, Error> {
    let id = code.account.id;
    code.warning = code.validity.and_then(|_| state.clock_warning()).map(Into::into);
    match code.validity {
        None => code.account = state.change(History::Keep, |contents| contents.advance(id))?,
        Some(validity) => match state.served.taken_until(id, validity) {
            Some(until) if which == WhichCode::Fresh => return Err(Error::AlreadyServed { until }),
            _ => state.served.note(id, validity, clock::unix_seconds()),
        },
    }
    state.log(&record.accounts([id]));
    Ok(code)
}

pub(super) fn previews<'a>(entries: impl Iterator<Item = &'a Entry>, now: u64) -> Vec<Preview> {
    let preview = |Entry { id, account, .. }: &Entry| {
        let current = account.code_at(now).ok()?;
        let validity = validity(account.params.kind.period()?, now);
        Some(Preview { id: *id, current, next: account.code_at(validity.until).ok()?, validity })
    };
    entries.filter_map(preview).collect()
}

/// Every code for display leaves through here.
pub(super) fn show(state: &mut State, previews: Vec<Preview>, record: Record) -> Vec<Preview> {
    if !previews.is_empty() {
        state.log(&record.accounts(previews.iter().map(|preview| preview.id)));
    }
    previews
}

/// `period` has been validated.
fn validity(period: u64, now: u64) -> Validity {
    let from = now - now % period;
    Validity { from, until: from.saturating_add(period) }
}

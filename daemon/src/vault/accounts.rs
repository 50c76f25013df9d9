//! Changes to the accounts. They work on a copy of the contents, so an error changes nothing.

use std::collections::HashMap;

use flauth_common::{AccountId, AccountInfo, AddOutcome, Edit, Error};
use flauth_otp::{Account, AccountError, Kind, MAX_ACCOUNTS, Params, Secret};

use super::{Contents, Entry, StoredExtras};
use crate::{policy::sites::Site, system::crypto};

const MAX_ICON_BYTES: usize = 64;

impl Contents {
    /// Adds each account unless one that gives the same codes came before it. `now` is in seconds.
    pub(crate) fn add(
        &mut self,
        accounts: Vec<Account>,
        now: u64,
    ) -> Result<Vec<AddOutcome>, Error> {
        let entry =
            |account| Ok(Entry { id: new_id()?, account, extras: StoredExtras::added_at(now) });
        self.add_entries(accounts.into_iter().map(entry).collect::<Result<_, Error>>()?)
    }

    pub(super) fn add_entries(&mut self, entries: Vec<Entry>) -> Result<Vec<AddOutcome>, Error> {
        let mut by_series: HashMap<(Secret, Params), usize> = HashMap::new();
        let mut by_secret: HashMap<Secret, usize> = HashMap::new();
        for (at, entry) in self.accounts.iter().enumerate().rev() {
            by_series.insert(series(&entry.account), at);
            by_secret.insert(entry.account.secret.clone(), at);
        }
        let used_counters = UsedCounters::in_trash(&self.trash);
        let mut outcomes = Vec::new();
        for Entry { id, mut account, extras } in entries {
            if let Err(error) = account.validate() {
                outcomes.push(AddOutcome::Refused(error));
                continue;
            }
            let end = self.accounts.len();
            let same_series = *by_series.entry(series(&account)).or_insert(end);
            if let Some(first) = self.accounts.get(same_series) {
                let label = first.account.details.label();
                outcomes.push(AddOutcome::Duplicate { id: first.id, label });
                continue;
            }
            if end + self.trash.len() >= MAX_ACCOUNTS {
                return Err(Error::VaultFull);
            }
            let same_secret = *by_secret.entry(account.secret.clone()).or_insert(end);
            let same_secret_as = self.accounts.get(same_secret).map(|e| e.account.details.label());
            for site in std::mem::take(&mut account.details.sites) {
                if let Ok(site) = Site::parse(&site) {
                    push_once(&mut account.details.sites, site.name());
                }
            }
            used_counters.raise(&mut account);
            self.accounts.push(Entry { id, account, extras });
            outcomes.push(AddOutcome::Added { id, same_secret_as });
        }
        Ok(outcomes)
    }

    /// The caller has checked the credential of any change to the parameters.
    pub(crate) fn edit(&mut self, id: AccountId, edit: Edit) -> Result<AccountInfo, Error> {
        let at = position(&self.accounts, id)?;
        let Entry { account: Account { details, params, .. }, extras, .. } = &mut self.accounts[at];
        if let Some(issuer) = edit.issuer {
            details.issuer = issuer.trim().to_owned();
        }
        if let Some(name) = edit.name {
            details.name = name.trim().to_owned();
        }
        if let Some(groups) = edit.groups {
            details.groups.clear();
            for group in groups.iter().map(|group| group.trim()).filter(|group| !group.is_empty()) {
                push_once(&mut details.groups, group.to_owned());
            }
        }
        if let Some(note) = edit.note {
            details.note = note;
        }
        if let Some(icon) = edit.icon {
            if icon.len() > MAX_ICON_BYTES {
                return Err(Error::IconTooLong);
            }
            extras.known.icon = Some(icon.trim().to_owned()).filter(|icon| !icon.is_empty());
        }
        details.favourite = edit.favourite.unwrap_or(details.favourite);
        for site in edit.remove_sites {
            let name = Site::parse(&site)?.name();
            let linked = details.sites.iter().position(|stored| *stored == name);
            details.sites.remove(linked.ok_or(Error::SiteNotLinked)?);
        }
        for site in edit.add_sites {
            push_once(&mut details.sites, Site::parse(&site)?.name());
        }
        if let Some(change) = edit.params {
            *params = params.changed(change.kind, change.algorithm, change.digits);
            self.refuse_duplicate(&self.accounts[at])?;
        }
        self.accounts[at].account.validate()?;
        Ok(self.accounts[at].info())
    }

    /// A position past the end means the end.
    pub(crate) fn reorder(&mut self, id: AccountId, to: usize) -> Result<AccountInfo, Error> {
        let entry = self.accounts.remove(position(&self.accounts, id)?);
        let info = entry.info();
        self.accounts.insert(to.min(self.accounts.len()), entry);
        Ok(info)
    }

    pub(crate) fn remove(&mut self, id: AccountId) -> Result<AccountInfo, Error> {
        transfer(id, &mut self.accounts, &mut self.trash)
    }

    pub(crate) fn restore(&mut self, id: AccountId) -> Result<AccountInfo, Error> {
        let at = position(&self.trash, id)?;
        self.refuse_duplicate(&self.trash[at])?;
        UsedCounters::in_trash(&self.trash).raise(&mut self.trash[at].account);
        transfer(id, &mut self.trash, &mut self.accounts)
    }

    /// Uses up a HOTP account's counter.
    pub(crate) fn advance(&mut self, id: AccountId) -> Result<AccountInfo, Error> {
        let at = position(&self.accounts, id)?;
        if let Kind::Hotp { counter } = &mut self.accounts[at].account.params.kind {
            *counter = counter.checked_add(1).ok_or(AccountError::BadCounter)?;
        }
        Ok(self.accounts[at].info())
    }

    fn refuse_duplicate(&self, entry: &Entry) -> Result<(), Error> {
        let wanted = series(&entry.account);
        match self.accounts.iter().find(|e| e.id != entry.id && series(&e.account) == wanted) {
            Some(first) => Err(Error::Duplicate { label: first.account.details.label() }),
            None => Ok(()),
        }
    }
}

/// How far removed HOTP accounts had got. One that comes back must not repeat their codes.
struct UsedCounters(HashMap<(Secret, Params), u64>);

impl UsedCounters {
    fn in_trash(trash: &[Entry]) -> Self {
        let mut counters = HashMap::new();
        for Entry { account, .. } in trash {
            let used = counters.entry(series(account)).or_default();
            *used = account.params.kind.counter().unwrap_or(0).max(*used);
        }
        Self(counters)
    }

    fn raise(&self, account: &mut Account) {
        let used = self.0.get(&series(account)).copied().unwrap_or(0);
        if let Kind::Hotp { counter } = &mut account.params.kind {
            *counter = used.max(*counter);
        }
    }
}

/// Equal for two accounts exactly when they give the same codes.
pub(super) fn series(account: &Account) -> (Secret, Params) {
    (account.secret.clone(), account.params.without_counter())
}

pub(super) fn new_id() -> Result<AccountId, Error> {
    Ok(AccountId(u64::from_le_bytes(crypto::random()?)))
}

fn position(entries: &[Entry], id: AccountId) -> Result<usize, Error> {
    entries.iter().position(|entry| entry.id == id).ok_or(Error::NoMatch)
}

fn transfer(
    id: AccountId,
    from: &mut Vec<Entry>,
    to: &mut Vec<Entry>,
) -> Result<AccountInfo, Error> {
    let entry = from.remove(position(from, id)?);
    let info = entry.info();
    to.push(entry);
    Ok(info)
}

fn push_once(list: &mut Vec<String>, item: String) {
    if !list.contains(&item) {
        list.push(item);
    }
}

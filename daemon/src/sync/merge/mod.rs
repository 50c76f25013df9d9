//! The merge: plain functions from what this machine holds and what others say to what it holds
//! next. `docs/sync-reference.md` gives the rules.

#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use flauth_common::{AccountId, Error, sync::Report};
use flauth_otp::{Account, MAX_ACCOUNTS, Secret};

use crate::{
    system::crypto,
    vault::{
        Contents, Entry,
        sync_data::{
            marks::{Mark, Marks},
            record::Place,
            replica::{Fingerprint, Replica},
        },
    },
};

/// The part of a vault that the merge works on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Holdings {
    /// Only its accounts and its trash count.
    pub(crate) contents: Contents,
    pub(crate) marks: Marks,
}

impl Holdings {
    /// What this machine tells the others.
    pub(crate) fn published(&self) -> Replica {
        self.replica().published()
    }

    /// Merges what the others say. No secret that was here is gone afterwards.
    pub(crate) fn merge(&mut self, others: Replica) -> Result<(), Error> {
        let floor = |entry: &Entry| {
            let mark = self.marks.held.get(&entry.id)?;
            Some((entry.id, mark.counter_floor(|| others.counter_of(&mark.record(entry)))?))
        };
        let floors: HashMap<AccountId, u64> = self.entries().filter_map(floor).collect();
        let mut replica = self.replica();
        replica.merge(others);
        replica.settle();

        let positions: HashMap<AccountId, usize> =
            self.entries().enumerate().map(|(at, entry)| (entry.id, at)).collect();
        let (mut listed, mut trash, mut marks) = (Vec::new(), Vec::new(), Marks::default());
        for (fingerprint, records) in replica.secrets {
            for mut record in records {
                // Scripts and tokens know an account by the id that it has here, so that stays.
                let known =
                    record.ids.iter().filter_map(|id| Some((*positions.get(id)?, *id))).min();
                if let Some(floor) = known.and_then(|(_, id)| floors.get(&id)) {
                    record.counter.raise_to(*floor);
                }
                let is_wanted = record.presence.place != Place::Destroyed;
                let new = record.ids.first().filter(|_| is_wanted).map(|id| (usize::MAX, *id));
                let (Some((position, id)), Some(body), Some(account)) =
                    (known.or(new), &record.body, record.account())
                else {
                    record.body = None;
                    marks.destroyed.insert(fingerprint.clone(), record);
                    continue;
                };
                let mark = Mark::of(&record, body, id);
                let entry = Entry { id, account, extras: body.stored_extras().unwrap_or_default() };
                if record.is_listed() {
                    listed.push((mark.order(id), entry));
                } else {
                    trash.push(((position, id), entry));
                }
                if marks.held.insert(id, mark).is_some() {
                    return Err(crypto::internal("sync found two secrets under one id"));
                }
            }
        }
        if marks.held.len() > MAX_ACCOUNTS {
            return Err(Error::VaultFull);
        }
        (self.contents.accounts, self.contents.trash) = (sorted(listed), sorted(trash));
        self.marks = marks;
        Ok(())
    }

    /// Those of `accounts` whose secret this machine has never held, each secret once.
    pub(crate) fn never_held<'a>(&self, accounts: &'a [Account]) -> Vec<&'a Account> {
        let mut seen: HashSet<&Secret> = self.entries().map(|e| &e.account.secret).collect();
        let destroyed = &self.marks.destroyed.secrets;
        let is_new = |at: &usize| {
            let secret = &accounts[*at].secret;
            seen.insert(secret) && !destroyed.contains_key(&Fingerprint::of(secret))
        };
        (0..accounts.len()).filter(is_new).map(|at| &accounts[at]).collect()
    }

    /// Adds what is new in the phone's file, and says whether there was any.
    pub(crate) fn take_from_phone(&mut self, file: &[Account], now: u64) -> Result<bool, Error> {
        let new: Vec<Account> = self.never_held(file).into_iter().cloned().collect();
        if new.is_empty() {
            return Ok(false);
        }
        let old = self.contents.clone();
        self.contents.add(new, now / 1000)?;
        self.marks.note(&old, &self.contents.accounts, &self.contents.trash, now);
        for entry in &self.contents.accounts[old.accounts.len()..] {
            self.marks.held.entry(entry.id).or_default().came_from_phone();
        }
        Ok(true)
    }

    /// Adds to `report` how the list differs from `old`.
    pub(crate) fn report_changes(&self, old: &[Entry], report: &mut Report) {
        let old: HashMap<_, _> = old.iter().map(|entry| (entry.id, entry)).collect();
        for Entry { id, account, extras } in &self.contents.accounts {
            match old.get(id) {
                None => report.added.push(account.details.label()),
                Some(old) if old.account != *account || extras.is_edit_of(&old.extras) => {
                    report.updated.push(account.details.label())
                }
                Some(_) => {}
            }
        }
        let removed = self.contents.trash.iter().filter(|entry| old.contains_key(&entry.id));
        report.removed.extend(removed.map(|entry| entry.account.details.label()));
    }

    fn replica(&self) -> Replica {
        let (mut replica, unmarked) = (self.marks.destroyed.clone(), Mark::default());
        for entry in self.entries() {
            let mark = self.marks.held.get(&entry.id).unwrap_or(&unmarked);
            replica.insert(Fingerprint::of(&entry.account.secret), mark.record(entry));
        }
        replica
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.contents.entries()
    }
}

fn sorted<K: Ord + Copy>(mut entries: Vec<(K, Entry)>) -> Vec<Entry> {
    entries.sort_unstable_by_key(|(key, _)| *key);
    entries.into_iter().map(|(_, entry)| entry).collect()
}

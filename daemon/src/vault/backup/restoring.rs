//! Taking a backup's accounts in. Each keeps its id and its stamps, so that sync takes it for the
//! old account that it is, and later edits on other machines win over it.

use std::collections::{HashMap, HashSet};

use flauth_common::{AccountId, AccountInfo, AddOutcome, Error, backup::Restored};
use flauth_otp::{Kind, MAX_ACCOUNTS};

use super::{Saved, Stamped};
use crate::vault::{
    Contents, Entry,
    accounts::{new_id, series},
    sync_data::marks::Mark,
};

impl Contents {
    /// Brings a backup's accounts into the list, and of its trash whatever is not here in any form.
    /// `is_exact` moves every other account to the trash.
    pub(crate) fn take_in(&mut self, mut saved: Saved, is_exact: bool) -> Result<Restored, Error> {
        for account in saved.accounts.iter_mut().chain(&mut saved.trash) {
            account.stamps =
                account.stamps.take().or(saved.sync.marks.held.remove(&account.entry.id));
        }
        let infos: Vec<_> = saved.accounts.iter().map(|it| it.entry.info()).collect();
        let noted = self.take_later_notes(&saved.accounts);
        let mut identities = Identities::in_vault(self);
        let [listed, removed] = [saved.accounts, saved.trash].map(|accounts| {
            accounts.into_iter().map(|it| identities.identify(it)).collect::<Result<Vec<_>, _>>()
        });
        let stamps = identities.stamps;

        let outcomes = self.add_entries(listed?)?;
        let in_list: HashSet<_> = self.accounts.iter().map(|entry| entry.id).collect();
        self.trash.retain(|entry| !in_list.contains(&entry.id));
        let known: HashSet<_> = self.entries().map(|entry| series(&entry.account)).collect();
        let is_new =
            |it: &Entry| it.account.validate().is_ok() && !known.contains(&series(&it.account));
        let before = self.trash.len();
        self.trash.extend(removed?.into_iter().filter(is_new));
        let trashed = (self.trash.len() - before) as u32;
        if self.accounts.len() + self.trash.len() > MAX_ACCOUNTS {
            return Err(Error::VaultFull);
        }
        let held: HashSet<_> = self.entries().map(|entry| entry.id).collect();
        self.sync.marks.held.extend(stamps.into_iter().filter(|(id, _)| held.contains(id)));

        let wanted: HashSet<_> = outcomes.iter().filter_map(account_of).collect();
        let later = self.accounts.extract_if(.., |entry| is_exact && !wanted.contains(&entry.id));
        let removed = later.map(|entry| self.trash.push_mut(entry).info()).collect();
        let accounts = infos.into_iter().zip(outcomes).collect();
        Ok(Restored { saved_at: saved.at, accounts, trashed, removed, noted })
    }

    /// A note may hold recovery codes, so the vault's own stays above the backup's.
    fn take_later_notes(&mut self, saved: &[Stamped]) -> Vec<AccountInfo> {
        let saved: HashMap<_, _> = saved.iter().map(|it| (it.entry.id, it)).collect();
        let take = |own: &mut Entry| {
            let stamp = self.sync.marks.held.get(&own.id).map_or(0, Mark::note_stamp);
            let later = &saved.get(&own.id).filter(|it| it.has_note_after(stamp))?.entry.account;
            let (ours, theirs) = (&own.account.details.note, &later.details.note);
            let mut account = own.account.clone();
            account.details.note = match theirs.contains(ours) {
                true => theirs.clone(),
                false => format!("{ours}\n\n{theirs}"),
            };
            let fits = later.secret == account.secret && account.validate().is_ok();
            if !fits || ours.contains(theirs) {
                return None;
            }
            own.account = account;
            Some(own.info())
        };
        self.accounts.iter_mut().filter_map(take).collect()
    }
}

fn account_of(outcome: &AddOutcome) -> Option<AccountId> {
    match outcome {
        AddOutcome::Added { id, .. } | AddOutcome::Duplicate { id, .. } => Some(*id),
        _ => None,
    }
}

struct Identities<'a> {
    /// The vault's accounts, by every id that they have on any machine.
    here: HashMap<AccountId, &'a Entry>,
    /// The ids that a newcomer cannot have. Sync would destroy one with a destroyed id again.
    taken: HashSet<AccountId>,
    /// Those of the newcomers that keep their ids.
    stamps: Vec<(AccountId, Mark)>,
}

impl<'a> Identities<'a> {
    fn in_vault(contents: &'a Contents) -> Self {
        let marks = &contents.sync.marks;
        let with_ids = |entry: &'a Entry| {
            ids(entry, marks.held.get(&entry.id)).into_iter().map(move |id| (id, entry))
        };
        let here: HashMap<_, _> = contents.entries().flat_map(with_ids).collect();
        let destroyed = marks.destroyed.secrets.values().flatten().flat_map(|record| &record.ids);
        let taken = here.keys().chain(&contents.destroyed).chain(destroyed).copied().collect();
        Self { here, taken, stamps: Vec::new() }
    }

    /// The entry to add. For an account that the vault has, that is the vault's own later form.
    fn identify(&mut self, Stamped { entry, stamps }: Stamped) -> Result<Entry, Error> {
        let ids = ids(&entry, stamps.as_ref());
        let mut same = ids.iter().filter_map(|id| self.here.get(id));
        if let Some(own) = same.find(|own| own.account.secret == entry.account.secret) {
            let mut own = (*own).clone();
            if let Kind::Hotp { counter } = &mut own.account.params.kind {
                *counter = entry.account.params.kind.counter().unwrap_or(0).max(*counter);
            }
            return Ok(own);
        }
        if ids.iter().any(|id| self.taken.contains(id)) {
            return Ok(Entry { id: new_id()?, ..entry });
        }
        self.taken.extend(ids);
        self.stamps.extend(stamps.map(|stamps| (entry.id, stamps)));
        Ok(entry)
    }
}

fn ids(entry: &Entry, stamps: Option<&Mark>) -> Vec<AccountId> {
    [&[entry.id][..], stamps.map_or(&[][..], Mark::aliases)].concat()
}

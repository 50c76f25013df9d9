//! Judging the folder's files by what they hold: which can go, and which are ahead of the vault.

use std::{
    cmp::Reverse,
    collections::{HashMap, HashSet},
    mem,
    path::Path,
};

use flauth_common::backup::{Ahead, FileName, Holdings, Summary, losses};

use super::{folder, thinning};
use crate::vault::{BackupPlan, Inventory};

/// The files that need not be read again while the vault only moves forward.
pub(super) type Settled = HashMap<FileName, Settlement>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Settlement {
    /// The vault has all that it holds.
    Covered,
    /// It is another vault's or under an earlier key, so nothing can tell whether it could go.
    Closed,
}

/// It begins only while `last` is whole and has all that the vault has.
pub(crate) struct Review {
    pub(crate) plan: BackupPlan,
    pub(super) last: FileName,
    pub(super) settled: Settled,
    pub(super) surplus: Vec<FileName>,
    pub(super) was_ahead: Vec<Ahead>,
}

pub(crate) struct Verdict {
    pub(crate) needless: Vec<FileName>,
    pub(super) ahead: Vec<Ahead>,
    pub(super) settled: Settled,
}

impl Review {
    /// Those of the folder's files that have to be read, the newest first.
    pub(crate) fn choose(&mut self, mut names: Vec<FileName>) -> Vec<FileName> {
        let own = names.iter().filter(|name| name.series == self.last.series);
        self.surplus = thinning::surplus(own.cloned().collect());
        self.settled.retain(|name, _| names.contains(name));
        names.retain(|name| match self.settled.get(name) {
            _ if *name == self.last => false,
            Some(Settlement::Covered) => self.surplus.contains(name),
            Some(Settlement::Closed) => false,
            None => true,
        });
        names.sort_by_key(|name| Reverse((name.time().to_owned(), name.number)));
        names
    }

    /// `files` are the chosen ones that are sound. Any other is never removed.
    pub(crate) fn judge(self, files: &[(FileName, Summary)], vault: &Inventory) -> Verdict {
        let Self { plan, last, mut settled, surplus, was_ahead } = self;
        let ahead_of = |name, accounts| Ahead {
            path: folder::path(&plan, name).to_string_lossy().into_owned(),
            accounts,
        };
        let opened: Vec<(&FileName, &Holdings)> =
            files.iter().filter_map(|(name, it)| Some((name, it.holdings.as_ref()?))).collect();

        let (mut needless, mut ahead, mut kept) = (Vec::new(), Vec::new(), HashSet::new());
        let mut has_further = false;
        for (&(name, held), losses) in opened.iter().zip(losses(opened.iter().map(|it| it.1))) {
            let is_further = held.is_further() && !mem::replace(&mut has_further, true);
            let has_more = is_further || held.lost().any(|account| !kept.contains(&account.tag));
            if surplus.contains(name) && !has_more {
                needless.push(name.clone());
                continue;
            }
            // Another installation may remove its own file at any time.
            kept.extend(held.lost().filter(|_| name.series == last.series).map(|it| it.tag));
            ahead.extend((losses > 0 || is_further).then(|| ahead_of(name, Some(losses))));
            let is_covered = held.lost().next().is_none() && !held.is_further();
            if is_covered && held.destroyed.iter().all(|id| vault.has_destroyed(id)) {
                settled.insert(name.clone(), Settlement::Covered);
            }
        }

        // A key that came after ours is one that this vault has gone back from.
        let covered = settled.iter().filter(|(_, it)| **it == Settlement::Covered).map(|it| it.0);
        let under_our_key = covered.chain(opened.iter().map(|it| it.0)).chain([&last]);
        let first = under_our_key.filter(|it| it.series == last.series).map(|it| it.number).min();
        let mut later_key = None;
        for (name, _) in files.iter().filter(|(_, it)| it.holdings.is_none()) {
            match name.series == last.series && Some(name.number) > first {
                true => _ = later_key.get_or_insert(name),
                false => _ = settled.insert(name.clone(), Settlement::Closed),
            }
        }
        ahead.extend(later_key.map(|name| ahead_of(name, None)));

        // A rekey, or a file that has become a placeholder, brings no lost account back.
        for Ahead { path, .. } in was_ahead {
            let name = Path::new(&path).file_name().and_then(|it| FileName::within(it.to_str()?));
            let is_judged = opened.iter().any(|(opened, _)| Some(*opened) == name.as_ref());
            if !is_judged && ahead.iter().all(|known| known.path != path) {
                ahead.push(Ahead { path, accounts: None });
            }
        }
        Verdict { needless, ahead, settled }
    }
}

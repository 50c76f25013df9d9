//! What a save did to the accounts, whether a request or a sync was behind it.

use std::collections::HashMap;

use flauth_otp::{Account, Kind};

use super::{Happening, Record};
use crate::vault::{Contents, Entry};

pub(crate) fn changes(old: &Contents, new: &Contents) -> Vec<Record> {
    let (mut before, mut found) = (places(old), Vec::new());
    for (entry, is_trashed) in entries(new) {
        let happening = match (before.remove(&entry.id), is_trashed) {
            (None, false) => Happening::Add,
            (None | Some((_, false)), true) => Happening::Remove,
            (Some((_, true)), false) => Happening::Restore,
            (Some((was, _)), _)
                if was_edited(&was.account, &entry.account)
                    || entry.extras.is_edit_of(&was.extras) =>
            {
                Happening::Edit
            }
            (Some(_), _) => continue,
        };
        found.push((happening, entry.id));
    }
    found.extend(before.into_keys().map(|id| (Happening::Destroy, id)));

    let order =
        |contents: &Contents| contents.accounts.iter().map(|entry| entry.id).collect::<Vec<_>>();
    if found.is_empty() && order(old) != order(new) {
        return vec![Record::new(Happening::Reorder)];
    }
    [Happening::Add, Happening::Edit, Happening::Remove, Happening::Restore, Happening::Destroy]
        .map(|kind| {
            Record::new(kind)
                .accounts(found.iter().filter(|(of, _)| *of == kind).map(|(_, id)| *id))
        })
        .into_iter()
        .filter(|record| !record.accounts.is_empty())
        .collect()
}

/// Each entry, and whether it is in the trash.
fn entries(contents: &Contents) -> impl Iterator<Item = (&Entry, bool)> {
    contents
        .accounts
        .iter()
        .map(|entry| (entry, false))
        .chain(contents.trash.iter().map(|entry| (entry, true)))
}

fn places(contents: &Contents) -> HashMap<flauth_common::AccountId, (&Entry, bool)> {
    entries(contents).map(|place| (place.0.id, place)).collect()
}

/// One step of a HOTP counter is a code served, which has a line of its own.
fn was_edited(old: &Account, new: &Account) -> bool {
    let stepped = match (old.params.kind, new.params.kind) {
        (Kind::Hotp { counter }, Kind::Hotp { counter: next }) => {
            counter.checked_add(1) == Some(next)
        }
        _ => false,
    };
    old.details != new.details
        || if stepped {
            old.params.without_counter() != new.params.without_counter()
        } else {
            old.params != new.params
        }
}

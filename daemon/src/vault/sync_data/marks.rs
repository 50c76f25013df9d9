//! What the vault keeps beside its accounts so that they can be merged, and how edits update it.

use std::collections::{BTreeMap, HashMap, HashSet};

use flauth_common::AccountId;
use flauth_otp::Account;
use serde::{Deserialize, Serialize};

use super::{
    record::{
        Body, Counter, FROM_PHONE, ORIGINAL, Place, Presence, Record, Series, Stamp, Stamped,
        after, is_default,
    },
    replica::{Fingerprint, Replica},
};
use crate::vault::{Contents, Entry, Fields};

/// Room between ranks, so that moving an account seldom touches another.
const RANK_GAP: u64 = 1024;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Marks {
    /// For each account in the list or the trash.
    pub(crate) held: BTreeMap<AccountId, Mark>,
    /// Records without a body.
    pub(crate) destroyed: Replica,
}

/// A record less what the account itself says. For most accounts that leaves only the rank.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Mark {
    #[serde(rename = "a", skip_serializing_if = "Vec::is_empty")]
    aliases: Vec<AccountId>,
    #[serde(rename = "p", skip_serializing_if = "is_default")]
    presence: Presence,
    #[serde(rename = "s", skip_serializing_if = "is_default")]
    stamps: Stamps,
    /// The stamps of the newer fields that have been edited, by their names.
    #[serde(rename = "x", skip_serializing_if = "BTreeMap::is_empty")]
    extra_stamps: BTreeMap<String, Stamp>,
    #[serde(rename = "c", skip_serializing_if = "is_default")]
    counter: Counter,
    #[serde(rename = "u", skip_serializing_if = "Option::is_none")]
    unmerged: Option<Counting>,
    /// Zero until the account has been in the list.
    #[serde(rename = "r")]
    rank: Stamped<u64>,
}

/// What this machine has done with a HOTP counter since its last merge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Counting {
    from: u64,
    went_up: bool,
    went_down: bool,
}

/// The stamps of the parameters, issuer, name, groups, note, favourite and sites.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Stamps([Stamp; 7]);

impl Default for Stamps {
    fn default() -> Self {
        Self([ORIGINAL; 7])
    }
}

impl Mark {
    pub(crate) fn of(record: &Record, body: &Body, id: AccountId) -> Self {
        let Body { issuer, name, groups, note, favourite, sites, .. } = body;
        let stamps = [record.params.0, issuer.0, name.0, groups.0, note.0, favourite.0, sites.0];
        let edited = body.extras.iter().filter(|(_, field)| field.0 != ORIGINAL);
        Self {
            aliases: record.ids.iter().copied().filter(|alias| *alias != id).collect(),
            presence: record.presence,
            stamps: Stamps(stamps),
            extra_stamps: edited.map(|(name, field)| (name.clone(), field.0)).collect(),
            counter: record.counter,
            unmerged: None,
            rank: record.rank,
        }
    }

    pub(crate) fn record(&self, entry: &Entry) -> Record {
        let Account { details, params, secret } = entry.account.clone();
        let Stamps([series, issuer, name, groups, note, favourite, sites]) = self.stamps;
        let original =
            entry.extras.fields().into_iter().map(|(name, it)| (name, Stamped(ORIGINAL, it)));
        let mut extras: BTreeMap<_, _> = original.collect();
        for (name, stamp) in &self.extra_stamps {
            extras.entry(name.clone()).or_default().0 = *stamp;
        }
        Record {
            ids: self.aliases.iter().copied().chain([entry.id]).collect(),
            presence: self.presence,
            params: Stamped(series, Series(params.without_counter())),
            counter: self.counter,
            rank: self.rank,
            body: Some(Body {
                secret,
                issuer: Stamped(issuer, details.issuer),
                name: Stamped(name, details.name),
                groups: Stamped(groups, details.groups),
                note: Stamped(note, details.note),
                favourite: Stamped(favourite, details.favourite),
                sites: Stamped(sites, details.sites),
                extras,
            }),
        }
    }

    /// How far its HOTP counter has ever been, before any setback.
    pub(crate) fn highest_counter(&self) -> u64 {
        self.counter.highest()
    }

    pub(crate) fn note_stamp(&self) -> Stamp {
        let Stamps([.., note, _favourite, _sites]) = self.stamps;
        note
    }

    /// The ids that the account has on other machines.
    pub(crate) fn aliases(&self) -> &[AccountId] {
        &self.aliases
    }

    /// The list is sorted by this. The lowest id is the same on every machine.
    pub(crate) fn order(&self, id: AccountId) -> (u64, AccountId) {
        (self.rank.1, self.aliases.iter().copied().fold(id, Ord::min))
    }

    /// The least that the counter may be after a merge with machines that are at `theirs`. A
    /// setback on either side cannot have known of the codes that the other used meanwhile.
    pub(crate) fn counter_floor(&self, theirs: impl FnOnce() -> u64) -> Option<u64> {
        let Counting { from, went_up, went_down } = self.unmerged?;
        let theirs = went_down.then(theirs).filter(|theirs| *theirs > from);
        theirs.max(went_up.then(|| self.counter.value()))
    }

    pub(crate) fn came_from_phone(&mut self) {
        self.stamps = Stamps([FROM_PHONE; 7]);
    }

    /// From now on the account stands beside any other with its secret.
    fn vouch(&mut self) {
        self.stamps.0[0] = self.stamps.0[0].max(ORIGINAL);
    }

    fn stamp_extras(&mut self, old: &Fields, new: &Fields, now: Stamp) {
        let names: HashSet<_> = old.keys().chain(new.keys()).collect();
        for name in names.into_iter().filter(|name| old.get(*name) != new.get(*name)) {
            let stamp = self.extra_stamps.entry(name.clone()).or_default();
            *stamp = after(*stamp, now);
        }
    }

    fn stamp_edits(&mut self, old: &Account, new: &Account, now: Stamp) {
        let edited = [
            old.params.without_counter() != new.params.without_counter(),
            old.details.issuer != new.details.issuer,
            old.details.name != new.details.name,
            old.details.groups != new.details.groups,
            old.details.note != new.details.note,
            old.details.favourite != new.details.favourite,
            old.details.sites != new.details.sites,
        ];
        for (stamp, _) in self.stamps.0.iter_mut().zip(edited).filter(|(_, edited)| *edited) {
            *stamp = after(*stamp, now);
        }
        if let Some((from, to)) = old.params.kind.counter().zip(new.params.kind.counter())
            && from != to
        {
            let fresh = Counting { from, went_up: false, went_down: false };
            let counting = self.unmerged.get_or_insert(fresh);
            counting.went_up |= to > from;
            counting.went_down |= to < from;
        }
    }
}

impl Marks {
    /// Takes note of what became of `old` on this machine.
    pub(crate) fn note(&mut self, old: &Contents, listed: &[Entry], trash: &[Entry], now: Stamp) {
        for (gone, mark) in self.stamp(old, listed, trash, now) {
            let mut record = mark.record(gone);
            (record.presence.place, record.body) = (Place::Destroyed, None);
            self.destroyed.insert(Fingerprint::of(&gone.account.secret), record);
        }
        self.rank(listed, now);
    }

    /// Like [`Self::note`], but keeps nothing of an account that is unedited or destroyed.
    pub(crate) fn note_while_off(
        &mut self,
        old: &Contents,
        listed: &[Entry],
        trash: &[Entry],
        now: Stamp,
    ) {
        self.stamp(old, listed, trash, now);
        self.held.retain(|_, mark| !is_default(mark));
    }

    /// Gives the accounts that are gone, with the marks that they had.
    fn stamp<'a>(
        &mut self,
        old: &'a Contents,
        listed: &[Entry],
        trash: &[Entry],
        now: Stamp,
    ) -> Vec<(&'a Entry, Mark)> {
        let mut before: HashMap<_, _> =
            old.accounts.iter().chain(&old.trash).map(|entry| (entry.id, entry)).collect();
        let mut added = HashSet::new();
        let places = [(listed, Place::Listed), (trash, Place::Trashed)];
        for (entry, place) in places.iter().flat_map(|(all, at)| all.iter().map(|e| (e, *at))) {
            let mark = self.held.entry(entry.id).or_default();
            match before.remove(&entry.id) {
                Some(old) if old == entry => {}
                Some(old) => {
                    mark.stamp_edits(&old.account, &entry.account, now);
                    mark.stamp_extras(&old.extras.fields(), &entry.extras.fields(), now);
                }
                None => drop(added.insert(&entry.account.secret)),
            }
            if let Some(counter) = entry.account.params.kind.counter() {
                mark.counter.set(counter);
            }
            if place == Place::Listed && mark.presence.place != Place::Listed {
                mark.presence =
                    Presence { restores: mark.presence.restores.saturating_add(1), place };
                mark.vouch();
            }
            mark.presence.place = mark.presence.place.max(place);
        }
        // Whoever adds a secret a second time has been told of the first, and wants both.
        for entry in listed.iter().filter(|entry| added.contains(&entry.account.secret)) {
            self.held.entry(entry.id).or_default().vouch();
        }
        let gone = before.into_values();
        gone.map(|entry| (entry, self.held.remove(&entry.id).unwrap_or_default())).collect()
    }

    /// Gives a new rank to each account that is new or out of order.
    fn rank(&mut self, listed: &[Entry], now: Stamp) {
        let mut previous = (0, AccountId(u64::MAX));
        for (at, entry) in listed.iter().enumerate() {
            let next = listed.get(at + 1).and_then(|e| Some(self.held.get(&e.id)?.order(e.id)));
            let mark = self.held.entry(entry.id).or_default();
            let own = mark.order(entry.id);
            if own <= previous || next.is_some_and(|next| previous < next && next < own) {
                let rank = match next {
                    Some((next @ 1.., _)) => next.midpoint(previous.0),
                    _ => previous.0.saturating_add(RANK_GAP).max(now),
                };
                let stamp = if own.0 == 0 { ORIGINAL } else { after(mark.rank.0, now) };
                mark.rank = Stamped(stamp, rank.max(previous.0.saturating_add(1)));
            }
            previous = mark.order(entry.id);
        }
    }
}

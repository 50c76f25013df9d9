//! What the machines know of one account. Every part only ever grows by `join`, which is what
//! makes the merge commutative, associative and idempotent.

use std::{
    cmp::{Ordering, Reverse},
    collections::{BTreeMap, BTreeSet},
};

use flauth_common::AccountId;
use flauth_otp::{Account, Details, Kind, Params, Secret};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;

use crate::vault::StoredExtras;

/// When a field was edited: Unix milliseconds, but always above the stamp that it replaces.
pub(crate) type Stamp = u64;
/// Of a value from the phone's file, which yields to any other.
pub(crate) const FROM_PHONE: Stamp = 0;
/// Of a value that the account was added with.
pub(crate) const ORIGINAL: Stamp = 1;

/// The higher stamp wins, and between equal stamps the higher value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Stamped<T>(pub(crate) Stamp, pub(crate) T);

impl<T: PartialEq> Stamped<T> {
    /// Without a clock, so that every machine which makes this edit makes the same one.
    fn edit(&mut self, value: T) {
        if value != self.1 {
            *self = Self(after(self.0, 0), value);
        }
    }
}

/// An edit outranks the value that it replaces, however wrong either machine's clock is.
pub(crate) fn after(replaced: Stamp, now: Stamp) -> Stamp {
    replaced.max(ORIGINAL).saturating_add(1).max(now)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Place {
    #[default]
    Listed,
    Trashed,
    /// Some machine emptied its trash of it.
    Destroyed,
}

/// It needs no clock: a restore outranks every removal that it knew of, and any made meanwhile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Presence {
    pub(crate) restores: u32,
    pub(crate) place: Place,
}

/// A HOTP counter. The highest wins, unless the owner has set that very one back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Counter {
    highest: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    setback: Option<Setback>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Setback {
    /// It is void once any machine has gone beyond this.
    from: u64,
    number: u32,
    to: u64,
}

impl Counter {
    pub(crate) fn value(self) -> u64 {
        self.standing_setback().map_or(self.highest, |setback| setback.to)
    }

    pub(crate) fn highest(self) -> u64 {
        self.highest
    }

    pub(crate) fn set(&mut self, value: u64) {
        let standing = self.standing_setback();
        if value < self.value() {
            let number = standing.map_or(0, |setback| setback.number.saturating_add(1));
            self.setback = Some(Setback { from: self.highest, number, to: value });
        } else if value > self.highest {
            self.highest = value;
        } else if let Some(setback) = standing {
            self.setback = Some(Setback { to: value, ..setback });
        }
    }

    /// Unlike [`Self::reached`], this also lifts a setback that stands.
    pub(crate) fn raise_to(&mut self, least: u64) {
        self.set(self.value().max(least));
    }

    /// Takes note that some machine got as far as `value`.
    pub(crate) fn reached(&mut self, value: u64) {
        self.highest = self.highest.max(value);
    }

    fn standing_setback(self) -> Option<Setback> {
        self.setback.filter(|setback| setback.from >= self.highest)
    }
}

/// Parameters without their counter, in an order that settles ties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Series(pub(crate) Params);

impl Ord for Series {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |Self(p): &Self| (p.kind.name(), p.kind.period(), p.algorithm as u8, p.digits);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Series {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// What goes when an account is destroyed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Body {
    #[serde(serialize_with = "with_spelling")]
    pub(crate) secret: Secret,
    pub(crate) issuer: Stamped<String>,
    pub(crate) name: Stamped<String>,
    pub(crate) groups: Stamped<Vec<String>>,
    pub(crate) note: Stamped<String>,
    pub(crate) favourite: Stamped<bool>,
    pub(crate) sites: Stamped<Vec<String>>,
    /// The newer fields, by their names. One that is missing yields to any other, so a release that
    /// passes over a field cannot erase it. One that was emptied is null.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) extras: BTreeMap<String, Stamped<Value>>,
}

impl Body {
    /// `None` if a field has a type that no release gives it.
    pub(crate) fn stored_extras(&self) -> Option<StoredExtras> {
        let filled = self.extras.iter().filter(|(_, field)| !field.1.is_null());
        StoredExtras::from_fields(
            filled.map(|(name, field)| (name.clone(), field.1.clone())).collect(),
        )
    }

    /// Between equal stamps the lower value wins, which keeps the earlier of two times of adding.
    fn join_extras(&mut self, theirs: BTreeMap<String, Stamped<Value>>) {
        let rank = |field: &Stamped<Value>| (field.0, Reverse(field.1.to_string()));
        for (name, theirs) in theirs {
            if self
                .extras
                .get(&name)
                .is_none_or(|ours| *ours != theirs && rank(&theirs) > rank(ours))
            {
                self.extras.insert(name, theirs);
            }
        }
    }

    fn take_in(&mut self, other: &Self) {
        for (ours, theirs) in [(&mut self.groups, &other.groups), (&mut self.sites, &other.sites)] {
            let missing = theirs.1.iter().filter(|item| !ours.1.contains(item));
            ours.edit(ours.1.iter().chain(missing).cloned().collect());
        }
        let (ours, theirs) = (&self.note.1, &other.note.1);
        if theirs.contains(ours) {
            self.note.edit(theirs.clone());
        } else if !ours.contains(theirs) {
            self.note.edit(format!("{ours}\n\n{theirs}"));
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// One for each time that the account was added. Records that share one are one account.
    pub(crate) ids: BTreeSet<AccountId>,
    pub(crate) presence: Presence,
    pub(crate) params: Stamped<Series>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) counter: Counter,
    /// Its place in the user's order.
    pub(crate) rank: Stamped<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) body: Option<Body>,
}

impl Record {
    /// `other` has the same secret.
    pub(crate) fn join(&mut self, other: Self) {
        self.ids.extend(other.ids);
        raise(&mut self.presence, other.presence);
        raise(&mut self.params, other.params);
        raise(&mut self.counter.highest, other.counter.highest);
        raise(&mut self.counter.setback, other.counter.setback);
        raise(&mut self.rank, other.rank);
        match (&mut self.body, other.body) {
            (Some(ours), Some(theirs)) => {
                // Padding and spare bits sort after our own spelling, so they win on every machine.
                if theirs.secret.sound_spelling().expose() > ours.secret.sound_spelling().expose() {
                    ours.secret = theirs.secret;
                }
                raise(&mut ours.issuer, theirs.issuer);
                raise(&mut ours.name, theirs.name);
                raise(&mut ours.groups, theirs.groups);
                raise(&mut ours.note, theirs.note);
                raise(&mut ours.favourite, theirs.favourite);
                raise(&mut ours.sites, theirs.sites);
                ours.join_extras(theirs.extras);
            }
            (ours @ None, theirs) => *ours = theirs,
            (Some(_), None) => {}
        }
    }

    /// Makes one of two accounts that were added apart. Neither's note, groups or sites replaced
    /// the other's, so this is an edit that keeps both, as long as they fit an account.
    pub(crate) fn unite(&mut self, twin: &Self) {
        let counter = self.counter.value().max(twin.counter.value());
        let own = self.body.clone();
        self.join(twin.clone());
        self.counter.raise_to(counter);
        let mut whole = self.clone();
        if let Some(body) = &mut whole.body {
            own.iter().chain(&twin.body).for_each(|part| body.take_in(part));
        }
        if whole.account().is_some_and(|account| account.validate().is_ok()) {
            *self = whole;
        }
    }

    pub(crate) fn is_listed(&self) -> bool {
        self.presence.place == Place::Listed
    }

    pub(crate) fn account(&self) -> Option<Account> {
        let Body { secret, issuer, name, groups, note, favourite, sites, .. } =
            self.body.clone()?;
        let Series(mut params) = self.params.1;
        if let Kind::Hotp { counter } = &mut params.kind {
            *counter = self.counter.value();
        }
        let details = Details {
            issuer: issuer.1,
            name: name.1,
            groups: groups.1,
            note: note.1,
            favourite: favourite.1,
            sites: sites.1,
        };
        Some(Account { details, params, secret })
    }
}

fn with_spelling<S: Serializer>(secret: &Secret, serializer: S) -> Result<S::Ok, S::Error> {
    secret.sound_spelling().serialize(serializer)
}

fn raise<T: Ord>(ours: &mut T, theirs: T) {
    if theirs > *ours {
        *ours = theirs;
    }
}

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

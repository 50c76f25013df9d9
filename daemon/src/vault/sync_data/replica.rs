//! One machine's whole state, in the form in which machines exchange and merge it.

use std::collections::BTreeMap;

use flauth_otp::Secret;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::record::{FROM_PHONE, Place, Record};
use crate::system::crypto::Hex;

/// Recognises a secret without holding it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Fingerprint(String);

impl Fingerprint {
    pub(crate) fn of(secret: &Secret) -> Self {
        let digest = Sha256::new_with_prefix("flauthd sync secret").chain_update(secret.expose());
        Self(Hex(digest.finalize()[..16].to_vec()).to_string())
    }
}

/// The records of each secret have no id in common, and are sorted by their ids.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Replica {
    pub(crate) secrets: BTreeMap<Fingerprint, Vec<Record>>,
}

impl Replica {
    pub(crate) fn merge(&mut self, other: Self) {
        for (fingerprint, records) in other.secrets {
            let ours = self.secrets.entry(fingerprint).or_default();
            records.into_iter().for_each(|record| join_into(ours, record));
        }
    }

    pub(crate) fn insert(&mut self, fingerprint: Fingerprint, record: Record) {
        join_into(self.secrets.entry(fingerprint).or_default(), record);
    }

    /// Makes one account of those that turn out to be the same. Like an edit, this only adds
    /// knowledge, which other machines then get by merging.
    pub(crate) fn settle(&mut self) {
        for records in self.secrets.values_mut().filter(|records| records.len() > 1) {
            while let Some((copy, original)) = twins(records) {
                let mut copy = records[copy].clone();
                copy.unite(&records[original]);
                join_into(records, copy);
            }
            // Removing an account and adding it again must not bring its used codes back.
            let (mut listed, removed): (Vec<_>, Vec<_>) =
                records.iter_mut().partition(|record| record.is_listed());
            for old in removed {
                for new in listed.iter_mut().filter(|new| new.params.1 == old.params.1) {
                    new.counter.reached(old.counter.value());
                }
            }
        }
    }

    /// How far this has the HOTP counter of the account that `ours` stands for.
    pub(crate) fn counter_of(&self, ours: &Record) -> u64 {
        let records =
            ours.body.iter().filter_map(|b| self.secrets.get(&Fingerprint::of(&b.secret)));
        let same = records.flatten().filter(|record| !record.ids.is_disjoint(&ours.ids));
        same.map(|record| record.counter.value()).max().unwrap_or(0)
    }

    /// What may leave this machine: nothing of an account that any machine has destroyed.
    pub(crate) fn published(mut self) -> Self {
        let records = self.secrets.values_mut().flatten();
        records.filter(|r| r.presence.place == Place::Destroyed).for_each(|r| r.body = None);
        self
    }

    /// For how many accounts this says something that `known` does not.
    pub(crate) fn news_for(&self, known: &Self) -> usize {
        let is_news = |fingerprint, record: &Record| {
            let theirs = known.secrets.get(fingerprint).cloned().unwrap_or_default();
            let mut joined = theirs.clone();
            join_into(&mut joined, record.clone());
            joined != theirs
        };
        let news = self.secrets.iter().map(|(fingerprint, records)| {
            records.iter().filter(|record| is_news(fingerprint, record)).count()
        });
        news.sum()
    }

    /// Whether a replica from a file keeps the rules that the rest of the daemon relies on.
    pub(crate) fn is_well_formed(&self) -> bool {
        self.secrets.iter().all(|(fingerprint, records)| {
            records.iter().all(|record| {
                let params = record.params.1.0;
                let holds_account = match record.account() {
                    Some(account) => {
                        account.validate().is_ok()
                            && Fingerprint::of(&account.secret) == *fingerprint
                    }
                    None => record.presence.place == Place::Destroyed && params.validate().is_ok(),
                };
                holds_account
                    && record.body.iter().all(|body| body.stored_extras().is_some())
                    && !record.ids.is_empty()
                    && params == params.without_counter()
            })
        })
    }
}

fn join_into(records: &mut Vec<Record>, mut record: Record) {
    let ids = record.ids.clone();
    for same in records.extract_if(.., |other| !other.ids.is_disjoint(&ids)) {
        record.join(same);
    }
    let at = records.partition_point(|other| other.ids < record.ids);
    records.insert(at, record);
}

/// Two listed records that give the same codes. Or else one that was taken from the phone by a
/// machine which did not yet know that another had the secret, perhaps with other parameters,
/// perhaps removed.
fn twins(records: &[Record]) -> Option<(usize, usize)> {
    let find = |are_twins: fn(&Record, &Record) -> bool| {
        let pairs = (0..records.len()).flat_map(|a| (0..records.len()).map(move |b| (a, b)));
        pairs
            .filter(|(a, b)| a != b && records[*a].is_listed())
            .find(|(a, b)| are_twins(&records[*a], &records[*b]))
    };
    find(|a, b| b.is_listed() && a.params.1 == b.params.1)
        .or_else(|| find(|a, b| b.is_listed() && a.params.0 == FROM_PHONE))
        .or_else(|| find(|a, _| a.params.0 == FROM_PHONE))
}

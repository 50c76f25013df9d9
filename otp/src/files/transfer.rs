//! Google Authenticator's transfers, which come in several parts.

use std::collections::{BTreeMap, BTreeSet};

/// One QR code of a transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub(crate) batch: i64,
    /// From 1.
    pub(crate) number: u16,
    pub(crate) count: u16,
}

/// The parts that a transfer lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MissingParts {
    /// Their numbers, from 1. No more than the first 100 are listed.
    pub numbers: Vec<u16>,
    /// How many parts the transfer has.
    pub count: u16,
}

/// The gaps in each incomplete transfer, given the parts from all files together.
pub fn missing_parts(parts: &[Part]) -> Vec<MissingParts> {
    let mut transfers = BTreeMap::<_, BTreeSet<_>>::new();
    for part in parts {
        transfers.entry((part.batch, part.count)).or_default().insert(part.number);
    }
    let gaps = transfers.into_iter().map(|((_, count), present)| {
        let numbers = (1..=count).filter(|number| !present.contains(number)).take(100).collect();
        MissingParts { numbers, count }
    });
    gaps.filter(|gap| !gap.numbers.is_empty()).collect()
}

//! Accounts for the tests of the rules.

use std::sync::Arc;

use flauth_common::{AccountId, AccountInfo, Extras};
use flauth_otp::{Details, Kind, Params};

/// Each text is an issuer, with `*` before a favourite, `#` before a HOTP account, and a group after
/// a `/`. An account's id follows from its issuer.
pub(crate) fn accounts(texts: &[&str]) -> Arc<[AccountInfo]> {
    let account = |text: &&str| {
        let mut parts = text.trim_start_matches(['*', '#']).split('/');
        let issuer = parts.next().unwrap();
        let (favourite, groups) = (text.starts_with('*'), parts.map(str::to_owned).collect());
        let details = Details { favourite, groups, ..Details::named(issuer, "") };
        let kind =
            if text.starts_with('#') { Kind::Hotp { counter: 0 } } else { Params::default().kind };
        AccountInfo {
            id: id(issuer),
            details,
            params: Params { kind, ..Params::default() },
            extras: Extras::default(),
        }
    };
    texts.iter().map(account).collect()
}

pub(crate) fn id(issuer: &str) -> AccountId {
    AccountId(issuer.bytes().fold(0, |id: u64, byte| id.rotate_left(8) ^ u64::from(byte)))
}

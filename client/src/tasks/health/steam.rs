//! Finding Steam accounts that are stored as decimal TOTP, whose codes Steam refuses.

use flauth_common::AccountInfo;
use flauth_otp::Params;

use super::{Check, Finding, Level, Subject};
use crate::{connection::Connection, tasks::add::is_decimal_steam, text};

/// A row for each such account, or one that says why there is none. It never unlocks the vault.
pub(super) fn checks(daemon: &mut Connection) -> Vec<Check> {
    let mut checks: Vec<_> = match daemon.list("") {
        Ok(accounts) => accounts.iter().filter_map(check).collect(),
        Err(error) if error.is_locked() => vec![Subject::Accounts.note(Finding::AccountsLocked)],
        // The daemon's and the vault's own rows tell of these.
        Err(_) => return Vec::new(),
    };
    if checks.is_empty() {
        checks.push(Subject::Accounts.fine("no Steam account is set to decimal codes".to_owned()));
    }
    checks
}

fn check(AccountInfo { id, details, params, .. }: &AccountInfo) -> Option<Check> {
    let (label, id, has_issuer) = (text::label(details), *id, !details.issuer.is_empty());
    if is_decimal_steam(details, params) {
        return Some(Subject::Accounts.problem(Finding::DecimalSteam { label, id }));
    }
    // WinAuth exports Steam with five digits, under whatever name the user chose.
    let finding = Finding::MaybeSteam { label, id, has_issuer };
    (*params == Params { digits: 5, ..Params::default() }).then_some(Check {
        subject: Subject::Accounts,
        level: if has_issuer { Level::Note } else { Level::Problem },
        finding,
    })
}

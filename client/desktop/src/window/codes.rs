//! The codes that the window shows, and how a row shows one.

use std::collections::HashMap;

use flauth_client::text;
use flauth_common::{AccountId, AccountInfo, Code, Preview, Validity};
use flauth_otp::{Params, SecretText};

use crate::ui::AccountRow;

#[derive(Default)]
pub(crate) struct Codes {
    /// Each with the settings that its account had when it was asked for.
    timed: HashMap<AccountId, (Params, Preview)>,
    /// The HOTP code that was taken last, with its account as that left it.
    taken: Option<Code>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Showing {
    Nothing,
    Code,
    CodeAndNext,
}

impl Codes {
    /// Those that are over are dropped.
    pub(crate) fn learn(&mut self, previews: impl Iterator<Item = (Params, Preview)>, now: u64) {
        self.timed.retain(|_, (_, old)| old.validity.until > now);
        self.timed.extend(previews.map(|known| (known.1.id, known)));
    }

    pub(crate) fn took(&mut self, code: &Code) {
        self.taken = Some(code.clone());
    }

    pub(crate) fn lacks(&self, account: &AccountInfo, now: u64) -> bool {
        let has_both = matches!(self.at(account, now), Some((_, Some(_))));
        account.params.kind.period().is_some() && !has_both
    }

    /// The code that is valid now, and the next if that is known. Never one for another time.
    fn at(&self, account: &AccountInfo, now: u64) -> Option<(&SecretText, Option<&SecretText>)> {
        let Some(period) = account.params.kind.period() else {
            let Code { account: then, code, .. } = self.taken.as_ref()?;
            return (then.id == account.id && then.params == account.params)
                .then_some((code, None));
        };
        let (params, Preview { current, next, validity, .. }) = self.timed.get(&account.id)?;
        match now.checked_sub(validity.from)?.checked_div(period)? {
            _ if *params != account.params => None,
            0 => Some((current, Some(next))),
            1 => Some((next, None)),
            _ => None,
        }
    }

    pub(crate) fn fill(
        &self,
        account: &AccountInfo,
        row: &mut AccountRow,
        showing: Showing,
        now: u64,
    ) {
        if let Some(validity) = validity(account, now) {
            let left = validity.until - now;
            row.seconds = i32::try_from(left).unwrap_or(i32::MAX);
            row.share_left = left as f32 / (validity.until - validity.from) as f32;
            row.ending = text::ends_soon(validity).is_some();
        }
        let Some((code, next)) = self.at(account, now).filter(|_| showing != Showing::Nothing)
        else {
            row.veiled = true;
            row.code = grouped(&"•".repeat(account.params.digits.into())).into();
            return;
        };
        row.code = grouped(code.expose()).into();
        row.spoken = slint::format!("{}, {}", row.spoken, spelled(code));
        if let Some(next) = next.filter(|_| row.ending || showing == Showing::CodeAndNext) {
            row.next = tr!("next {code}", code = grouped(next.expose())).into();
            row.spoken =
                slint::format!("{}, {}", row.spoken, tr!("next {code}", code = spelled(next)));
        }
    }
}

/// When the account's present code is valid. `None` for HOTP.
pub(crate) fn validity(account: &AccountInfo, now: u64) -> Option<Validity> {
    let period = account.params.kind.period()?;
    let from = now - now.checked_rem(period)?;
    Some(Validity { from, until: from.saturating_add(period) })
}

/// In threes or fours, as people read them. Steam's five characters stay whole.
fn grouped(code: &str) -> String {
    let characters: Vec<char> = code.chars().collect();
    let size = match characters.len() {
        6 | 9 => 3,
        7 | 8 => 4,
        _ => 5,
    };
    let groups: Vec<String> = characters.rchunks(size).rev().map(String::from_iter).collect();
    groups.join(" ")
}

/// So that a screen reader says each digit, and no number.
fn spelled(code: &SecretText) -> String {
    code.expose().chars().map(String::from).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use flauth_otp::Details;

    use super::*;

    #[test]
    fn a_code_shows_only_in_its_own_time_and_under_its_own_settings() {
        let (id, params) = (AccountId(1), Params::default());
        let mut account =
            AccountInfo { id, details: Details::default(), params, extras: Default::default() };
        let (mut codes, validity) = (Codes::default(), Validity { from: 60, until: 90 });
        let preview = Preview { id, current: "111111".into(), next: "222222".into(), validity };
        codes.learn([(params, preview)].into_iter(), 60);
        let shown = |account: &AccountInfo, now| {
            let mut row = AccountRow::default();
            codes.fill(account, &mut row, Showing::Code, now);
            (row.code.to_string(), codes.lacks(account, now))
        };
        assert_eq!(shown(&account, 89), ("111 111".into(), false));
        assert_eq!(shown(&account, 90), ("222 222".into(), true));
        // After a suspend, or with the clock set back.
        assert_eq!(shown(&account, 120), ("••• •••".into(), true));
        assert_eq!(shown(&account, 59), ("••• •••".into(), true));
        account.params.digits = 7;
        assert_eq!(shown(&account, 60), ("••• ••••".into(), true));
    }
}

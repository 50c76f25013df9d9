//! Wording that front ends share, and users' text made safe to show.

use std::{
    path::Path,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use flauth_common::{AfterLastTry, Status, Unlocked, Validity, Warning};
use flauth_otp::Details;
use jiff::{Timestamp, tz::TimeZone};
use unicode_width::UnicodeWidthStr;

/// Replaces whatever could move the cursor, break the line or reverse the text after it.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|character| if is_unsafe(character) { '\u{fffd}' } else { character })
        .collect()
}

pub fn path(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

pub(crate) fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// How messages name an account: `issuer:name`, which is also a query for it.
pub(crate) fn label(details: &Details) -> String {
    named(&details.label())
}

/// A label, or a part of one, that may be empty.
pub(crate) fn named(label: &str) -> String {
    if label.is_empty() { "(unnamed)".to_owned() } else { printable(label) }
}

/// Rounded up, so that a countdown never shows 0 early.
pub fn whole_seconds(duration: Duration) -> u64 {
    duration.as_secs().saturating_add(u64::from(duration.subsec_nanos() > 0))
}

pub fn since_unix_epoch() -> Duration {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default()
}

/// The time until a Unix second; zero once it has come.
pub fn time_until(unix_seconds: u64) -> Duration {
    Duration::from_secs(unix_seconds).saturating_sub(since_unix_epoch())
}

/// For how many more seconds a code is valid.
pub fn seconds_left(validity: Validity) -> u64 {
    whole_seconds(time_until(validity.until))
}

/// What a person needs to carry a code somewhere.
pub const CARRYING_TIME: Duration = Duration::from_secs(7);

/// What is left of a code, if that is too little for a person to carry it somewhere.
pub fn ends_soon(validity: Validity) -> Option<Duration> {
    ends_within(validity, CARRYING_TIME)
}

/// What is left of a code, if that is `needed` or less. Of a short period, only the last third counts.
pub(crate) fn ends_within(validity: Validity, needed: Duration) -> Option<Duration> {
    let period = Duration::from_secs(validity.until.saturating_sub(validity.from));
    let left = time_until(validity.until);
    (!left.is_zero() && left <= needed.min(period / 3)).then_some(left)
}

pub(crate) fn waiting_for_code(wait: Duration) -> String {
    format!("Waiting {} s for a fresh code.", whole_seconds(wait))
}

/// `1 account`, `2 accounts`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// An error's message as a sentence of its own.
pub fn sentence(message: &impl ToString) -> String {
    capitalised(&printable(&message.to_string())) + "."
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// RFC 3339, in UTC.
pub(crate) fn date(unix_seconds: u64) -> String {
    const END_OF_9999: u64 = 253_402_300_799;
    let time = UNIX_EPOCH + Duration::from_secs(unix_seconds.min(END_OF_9999));
    humantime::format_rfc3339_seconds(time).to_string()
}

/// In the local time zone, by a `strftime` format.
pub fn local_time(unix_seconds: u64, format: &str) -> String {
    let time = i64::try_from(unix_seconds).ok().and_then(|at| Timestamp::from_second(at).ok());
    let local = time.map(|time| time.to_zoned(TimeZone::system()).strftime(format).to_string());
    local.unwrap_or_else(|| date(unix_seconds))
}

/// The end of a sentence about a file that was written. Only a read from the drive is worth telling.
pub(crate) const READ_BACK: &str =
    if flauth_system::disk::READS_THE_DRIVE { ", and read it back" } else { "" };

pub(crate) fn tries_left(status: &Status) -> String {
    let left = match (status.after_last_try, status.attempts_left) {
        (Some(AfterLastTry::Unknown | AfterLastTry::PinHasEnded), _) => {
            return after_last_try(status).unwrap_or_default();
        }
        (_, 1) => "1 try left".to_owned(),
        (_, tries) => format!("{tries} tries left"),
    };
    match status.after_last_try {
        Some(AfterLastTry::Wait(wait)) => {
            format!("{left}, then a wait of {} s.", whole_seconds(wait))
        }
        Some(AfterLastTry::PinEnds) => format!("{left}, then the TPM refuses the PIN for good."),
        _ => format!("{left}."),
    }
}

/// For after a message that has given the tries left. `None` during a lockout.
pub(crate) fn after_last_try(status: &Status) -> Option<String> {
    Some(match status.after_last_try.filter(|_| status.retry_in.is_none())? {
        AfterLastTry::Wait(wait) => {
            format!("After the last comes a wait of {} s.", whole_seconds(wait))
        }
        AfterLastTry::PinEnds => "After the last, the TPM refuses the PIN for good.".to_owned(),
        AfterLastTry::PinHasEnded => {
            "The TPM takes this PIN no more: use the recovery key.".to_owned()
        }
        AfterLastTry::Unknown => "The TPM's tries left are unknown.".to_owned(),
    })
}

pub fn is_locked_out_by_damage(status: &Status) -> bool {
    status.known_warnings().any(|it| matches!(it, Warning::LockoutAfterDamage { .. }))
}

pub(crate) fn lockout_cause(status: &Status) -> &'static str {
    match is_locked_out_by_damage(status) {
        true => "damage to the record of tries",
        false => "too many wrong tries",
    }
}

pub(crate) fn failed_tries(Unlocked { failed_tries }: Unlocked) -> Option<String> {
    match failed_tries {
        0 => None,
        1 => Some("There was 1 failed try since the last unlock.".to_owned()),
        many => Some(format!("There were {many} failed tries since the last unlock.")),
    }
}

/// Lines of at most `width` columns, unless a word is longer.
pub(crate) fn wrap(sentence: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in sentence.split(' ') {
        match lines.last_mut().filter(|line| line.width() + word.width() < width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

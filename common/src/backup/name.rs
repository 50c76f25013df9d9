//! The names of backups.

use std::fmt;

const PREFIX: &str = "flauth-";
const SUFFIX: &str = ".flauth-backup";

/// A backup's name: `flauth-2026-12-19-232201-5f3a9c01-7.flauth-backup`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileName {
    /// In UTC, as `2026-12-19-232201`.
    time: String,
    /// Eight hex digits that tell one installation's files from another's.
    pub series: String,
    /// It counts up within a series, so that no wrong clock can confuse their order.
    pub number: u64,
}

impl FileName {
    /// For a file that is made at a Unix second.
    pub fn new(at: u64, series: &str, number: u64) -> Self {
        const END_OF_9999: u64 = 253_402_300_799;
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(at.min(END_OF_9999));
        let time = humantime::format_rfc3339_seconds(time).to_string();
        Self { time: time.replace('T', "-").replace([':', 'Z'], ""), series: series.into(), number }
    }

    /// `None` for any other name, a copy's included.
    pub fn parse(name: &str) -> Option<Self> {
        let (rest, number) = name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)?.rsplit_once('-')?;
        let (time, series) = rest.rsplit_once('-')?;
        let parsed =
            Self { time: time.into(), series: series.into(), number: number.parse().ok()? };
        (is_time(time) && parsed.to_string() == name).then_some(parsed)
    }

    /// The backup that a name stands for, also as another program's copy or placeholder.
    pub fn within(name: &str) -> Option<Self> {
        let rest = name.split_once(PREFIX)?.1;
        let (time_and_series, rest) = rest.split_at_checked("2026-12-19-232201-5f3a9c01-".len())?;
        let number = rest.split(|character: char| !character.is_ascii_digit()).next()?;
        Self::parse(&format!("{PREFIX}{time_and_series}{number}{SUFFIX}"))
    }

    /// Whether the name is a backup's, or that of a copy or a placeholder of one.
    pub fn is_like_one(name: &str) -> bool {
        name.contains(SUFFIX)
    }

    /// It sorts by time.
    pub fn time(&self) -> &str {
        &self.time
    }

    /// `2026-12-19`.
    pub fn day(&self) -> &str {
        self.time.get(..10).unwrap_or_default()
    }

    /// `2026-12`.
    pub fn month(&self) -> &str {
        self.time.get(..7).unwrap_or_default()
    }
}

fn is_time(time: &str) -> bool {
    time.split('-').map(str::len).eq([4, 2, 2, 6])
        && time.bytes().all(|byte| byte == b'-' || byte.is_ascii_digit())
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{PREFIX}{}-{}-{}{SUFFIX}", self.time, self.series, self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_exactly_as_written_is_a_backups() {
        let name = FileName::new(1_797_722_521, "5f3a9c01", 7);
        assert_eq!(name.to_string(), "flauth-2026-12-19-232201-5f3a9c01-7.flauth-backup");
        assert_eq!(FileName::parse(&name.to_string()), Some(name));
        for other in [
            "flauth-2026-12-19-232201-5f3a9c01-7 (copy).flauth-backup",
            "flauth-2026-12-19-232201-5f3a9c01-07.flauth-backup",
            "flauth-keep-12-19-232201-5f3a9c01-7.flauth-backup",
            "flauth-2026-12-19-232201-5f3a9c01-7.flauth-backup.old",
        ] {
            assert_eq!(FileName::parse(other), None, "{other}");
        }
    }
}

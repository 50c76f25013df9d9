//! `config.toml`.

use std::{fmt, fs, io, num::NonZeroU32, path::Path, time::Duration};

use serde::{Deserialize, Deserializer, de};

use super::Policy;

const LONGEST_SPAN: Duration = Duration::from_secs(365 * 24 * 3600);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Config {
    pub(crate) policy: Policy,
    /// Zero means never.
    pub(crate) clear_clipboard_after: Duration,
}

impl Default for Config {
    fn default() -> Self {
        Self { policy: Policy::default(), clear_clipboard_after: Duration::from_secs(30) }
    }
}

impl Config {
    /// A missing file gives the defaults. An error is a warning for the user.
    pub(crate) fn load(path: &Path) -> Result<Self, String> {
        match fs::read_to_string(path) {
            Ok(text) => Self::parse(&text),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let is_dead_link = |path: &Path| path.is_symlink() && !path.exists();
                match path.ancestors().any(is_dead_link) {
                    true => Err("it is behind a link that leads nowhere".to_owned()),
                    false => Ok(Self::default()),
                }
            }
            Err(error) => Err(error.to_string()),
        }
        .map_err(|cause| {
            format!("{}: {cause}. The old settings stay until that is mended", path.display())
        })
    }

    fn parse(text: &str) -> Result<Self, String> {
        let File { lock, lockout, clipboard } = toml::from_str(text).map_err(|error| {
            let before = text.bytes().take(error.span().map_or(0, |span| span.start));
            let line = before.filter(|byte| *byte == b'\n').count() + 1;
            format!("line {line}: {}", error.message().trim())
        })?;
        let Self { policy, clear_clipboard_after } = Self::default();
        Ok(Self {
            policy: Policy {
                grace: lock.grace.map_or(policy.grace, |span| span.0),
                view_idle: lock.view_idle.map_or(policy.view_idle, |span| span.0),
                attempts: lockout.attempts.map_or(policy.attempts, NonZeroU32::get),
                lockout: lockout.duration.map_or(policy.lockout, |span| span.0),
                escalate: lockout.escalate.unwrap_or(policy.escalate),
            },
            clear_clipboard_after: clipboard
                .clear_after
                .map_or(clear_clipboard_after, |span| span.0),
        })
    }
}

// Unknown keys are refused: a misspelt one would otherwise leave a guard at its default unnoticed.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    lock: LockTable,
    lockout: LockoutTable,
    clipboard: ClipboardTable,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct LockTable {
    grace: Option<Span<false>>,
    view_idle: Option<Span<false>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct LockoutTable {
    attempts: Option<NonZeroU32>,
    duration: Option<Span<false>>,
    escalate: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct ClipboardTable {
    clear_after: Option<Span<true>>,
}

/// A duration such as `"90s"` or `"5m"`, or a number of seconds.
struct Span<const MAY_BE_ZERO: bool>(Duration);

impl<'de, const MAY_BE_ZERO: bool> Deserialize<'de> for Span<MAY_BE_ZERO> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match deserializer.deserialize_any(SpanVisitor)? {
            Duration::ZERO if !MAY_BE_ZERO => {
                Err(de::Error::custom("this duration cannot be zero"))
            }
            span if span > LONGEST_SPAN => Err(de::Error::custom("a duration is at most a year")),
            span => Ok(Self(span)),
        }
    }
}

struct SpanVisitor;

impl de::Visitor<'_> for SpanVisitor {
    type Value = Duration;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"a duration such as "30s" or "5m""#)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Duration, E> {
        humantime::parse_duration(text)
            .map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }

    fn visit_i64<E: de::Error>(self, seconds: i64) -> Result<Duration, E> {
        u64::try_from(seconds)
            .map(Duration::from_secs)
            .map_err(|_| E::invalid_value(de::Unexpected::Signed(seconds), &self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_is_optional() {
        assert_eq!(Config::parse(""), Ok(Config::default()));
        let config = Config::parse("[lock]\ngrace = '2m'\n[clipboard]\nclear_after = 0").unwrap();
        assert_eq!(config.policy, Policy { grace: Duration::from_secs(120), ..Policy::default() });
        assert_eq!(config.clear_clipboard_after, Duration::ZERO);
    }

    #[test]
    fn errors_name_the_line() {
        for bad in
            ["grace = 'soon'", "grace = '0s'", "grace = -1", "grace = '9y'", "garce = '1s'", "="]
        {
            let error = Config::parse(&format!("# mine\n[lock]\n{bad}\n")).unwrap_err();
            assert!(error.starts_with("line 3: "), "{error}");
        }
        assert!(Config::parse("[lockout]\nattempts = 0").unwrap_err().starts_with("line 2: "));
    }
}

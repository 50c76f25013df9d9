//! `config.toml`, which the daemon follows and clients read and set.

use std::{fmt, fs, io, num::NonZeroU32, path::Path, time::Duration};

use serde::{Deserialize, Deserializer, Serialize, de};

const LONGEST_SPAN: Duration = Duration::from_secs(365 * 24 * 3600);

/// `docs/commands.md` describes each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub grace: Duration,
    pub view_idle: Duration,
    pub attempts: u32,
    pub lockout: Duration,
    pub escalate: bool,
    /// Zero means never.
    pub clear_clipboard_after: Duration,
    pub window: Window,
    pub picker: Picker,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Window {
    pub theme: Theme,
    pub language: Language,
    pub hide_codes: bool,
    pub hide_from_capture: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Picker {
    pub always_copy: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    System,
    Light,
    Dark,
}

/// `system`, or a tag such as `zh-CN`. The window is in English for one that it has no texts for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Language(pub Option<String>);

impl TryFrom<String> for Language {
    type Error = &'static str;

    fn try_from(tag: String) -> Result<Self, Self::Error> {
        let language = tag.split('-').next().unwrap_or_default();
        let is_tag = matches!(language.len(), 2 | 3)
            && tag.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        match tag.as_str() {
            "system" => Ok(Self(None)),
            _ if is_tag => Ok(Self(Some(tag))),
            _ => Err(r#"expected "system", or a language's tag such as "en" or "zh-CN""#),
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        File::default().into()
    }
}

impl From<File> for Settings {
    fn from(File { lock, lockout, clipboard, window, picker }: File) -> Self {
        let half_a_minute = Duration::from_secs(30);
        Self {
            grace: lock.grace.map_or(half_a_minute, |span| span.0),
            view_idle: lock.view_idle.map_or(Duration::from_secs(300), |span| span.0),
            attempts: lockout.attempts.map_or(5, NonZeroU32::get),
            lockout: lockout.duration.map_or(half_a_minute, |span| span.0),
            escalate: lockout.escalate.unwrap_or(true),
            clear_clipboard_after: clipboard.clear_after.map_or(half_a_minute, |span| span.0),
            window,
            picker,
        }
    }
}

impl Settings {
    /// A missing file gives the defaults. An error is the cause, for the user.
    pub fn load(path: &Path) -> Result<Self, String> {
        Self::parse(&read(path)?)
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        toml::from_str::<File>(text).map(Self::from).map_err(|error| {
            let before = text.bytes().take(error.span().map_or(0, |span| span.start));
            let line = before.filter(|byte| *byte == b'\n').count() + 1;
            format!("line {line}: {}", error.message().trim())
        })
    }
}

/// The file's text, which is empty if there is none.
pub fn read(path: &Path) -> Result<String, String> {
    match fs::read_to_string(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let is_dead_link = |path: &Path| path.is_symlink() && !path.exists();
            match path.ancestors().any(is_dead_link) {
                true => Err("it is behind a link that leads nowhere".to_owned()),
                false => Ok(String::new()),
            }
        }
        found => found.map_err(|error| error.to_string()),
    }
}

// Unknown keys are refused: a misspelt one would otherwise leave a guard at its default unnoticed.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    lock: LockTable,
    lockout: LockoutTable,
    clipboard: ClipboardTable,
    window: Window,
    picker: Picker,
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
        assert_eq!(Settings::parse(""), Ok(Settings::default()));
        let changed = Settings {
            grace: Duration::from_secs(120),
            clear_clipboard_after: Duration::ZERO,
            ..Settings::default()
        };
        let text = "[lock]\ngrace = '2m'\n[clipboard]\nclear_after = 0";
        assert_eq!(Settings::parse(text), Ok(changed));
    }

    #[test]
    fn errors_name_the_line() {
        for bad in
            ["grace = 'soon'", "grace = '0s'", "grace = -1", "grace = '9y'", "garce = '1s'", "="]
        {
            let error = Settings::parse(&format!("# mine\n[lock]\n{bad}\n")).unwrap_err();
            assert!(error.starts_with("line 3: "), "{error}");
        }
        assert!(Settings::parse("[lockout]\nattempts = 0").unwrap_err().starts_with("line 2: "));
    }
}

//! Reading and setting `config.toml` by key.

use std::time::Duration;

use flauth_common::{
    Paths,
    settings::{self, Settings},
};
use toml_edit::{DocumentMut, Item, Value};

use super::Failure;
use crate::{system::files, text};

/// Each setting's key and its value, as [`set`] takes them.
pub(crate) fn listed(settings: &Settings) -> [(&'static str, String); 11] {
    let span = |span: Duration| humantime::format_duration(span).to_string();
    let Settings { window, picker, .. } = settings;
    let word = |choice: serde_json::Value| choice.as_str().unwrap_or_default().to_owned();
    [
        ("lock.grace", span(settings.grace)),
        ("lock.view_idle", span(settings.view_idle)),
        ("lockout.attempts", settings.attempts.to_string()),
        ("lockout.duration", span(settings.lockout)),
        ("lockout.escalate", settings.escalate.to_string()),
        ("clipboard.clear_after", span(settings.clear_clipboard_after)),
        ("window.theme", word(serde_json::json!(window.theme))),
        ("window.language", window.language.0.as_deref().unwrap_or("system").to_owned()),
        ("window.hide_codes", window.hide_codes.to_string()),
        ("window.hide_from_capture", window.hide_from_capture.to_string()),
        ("picker.always_copy", picker.always_copy.to_string()),
    ]
}

pub fn load(paths: &Paths) -> Result<Settings, Failure> {
    Settings::load(&paths.config).map_err(|cause| unusable(paths, &cause))
}

pub(crate) fn get(settings: &Settings, key: &str) -> Result<String, Failure> {
    let found = listed(settings).into_iter().find(|(known, _)| *known == key);
    found.map(|(_, value)| value).ok_or_else(|| {
        Failure::usage(format!("there is no setting {key}. `flauthctl config` lists them"))
    })
}

/// The rest of the file stays as it is, comments too. It writes nothing that the daemon would refuse.
pub fn set(paths: &Paths, key: &str, value: &str) -> Result<Settings, Failure> {
    get(&Settings::default(), key)?;
    let before = settings::read(&paths.config).map_err(|cause| unusable(paths, &cause))?;
    let after = with_value(&before, key, value);
    let parsed = after.as_deref().map_or_else(|| Settings::parse(&before), Settings::parse);
    match (after, parsed) {
        (Some(after), Ok(settings)) => {
            paths.create_private_folders()?;
            let cannot = Failure::cannot(format!("write {}", text::path(&paths.config)));
            files::replace(&paths.config, &after).map_err(cannot)?;
            Ok(settings)
        }
        (_, parsed) => match with_value("", key, value).map(|alone| Settings::parse(&alone)) {
            Some(Err(cause)) => {
                let cause = cause.split_once(": ").map_or(cause.as_str(), |(_, cause)| cause);
                Err(Failure::usage(format!("{key} cannot be that: {cause}")))
            }
            _ => Err(unusable(paths, &parsed.err().unwrap_or_default())),
        },
    }
}

/// `None` if the file has no place for it.
fn with_value(file: &str, key: &str, value: &str) -> Option<String> {
    let (table, name) = key.split_once('.')?;
    let mut document: DocumentMut = file.parse().ok()?;
    let mut value = match (value.parse::<i64>(), value.parse::<bool>()) {
        (Ok(number), _) => Value::from(number),
        (_, Ok(switch)) => Value::from(switch),
        _ => Value::from(value),
    };
    // Comments with no key after them would end up below the new table.
    let heading = match document.is_empty() {
        true => document.to_string(),
        false => String::new(),
    };
    if !heading.is_empty() {
        document = DocumentMut::new();
    }
    let table = document.entry(table).or_insert_with(toml_edit::table).as_table_like_mut()?;
    match table.get_mut(name) {
        Some(old) => {
            *value.decor_mut() = old.as_value()?.decor().clone();
            *old = Item::Value(value);
        }
        None => drop(table.insert(name, Item::Value(value))),
    }
    let gap = if heading.is_empty() || heading.ends_with('\n') { "" } else { "\n" };
    Some(format!("{heading}{gap}{document}"))
}

fn unusable(paths: &Paths, cause: &str) -> Failure {
    Failure::other(format!("{}: {cause}. Mend that in an editor", text::path(&paths.config)))
}

//! A custom keybinding, as GNOME's own settings make one.

use std::process::{Command, Stdio};

use flauth_common::Paths;

use super::shell_line;
use crate::system::shortcut::{BindError, Binder, Keys, pick_command};

const MEDIA_KEYS: &str = "org.gnome.settings-daemon.plugins.media-keys";
const LIST: &str = "custom-keybindings";
const OURS: &str = "/org/gnome/settings-daemon/plugins/media-keys/custom-keybindings/flauth/";
const BUILT_IN: [&str; 5] = [
    MEDIA_KEYS,
    "org.gnome.desktop.wm.keybindings",
    "org.gnome.mutter.keybindings",
    "org.gnome.mutter.wayland.keybindings",
    "org.gnome.shell.keybindings",
];

pub(super) struct Gnome;

impl Binder for Gnome {
    fn bind(&self, paths: &Paths, keys: Keys) -> Result<(), BindError> {
        let mut listed = listed()?;
        listed.retain(|path| path != OURS);
        if let Some(owner) = owner(keys, &listed) {
            return Err(BindError::Taken(owner));
        }
        let binding =
            keys.spelled(["<Super>", "<Control>", "<Alt>", "<Shift>"], "", &keys.keysym_name());
        let command = shell_line(&pick_command(paths)?);
        for (key, value) in [("name", "Flauth"), ("command", &command), ("binding", &binding)] {
            gsettings(&["set", &custom(OURS), key, &literal(value)])?;
        }
        listed.push(OURS.to_owned());
        set_listed(&listed)?;
        // Without dconf, gsettings succeeds and stores nothing.
        let unkept = || BindError::Failed("GNOME's settings did not keep it".to_owned());
        self.bound(paths).map(drop).ok_or_else(unkept)
    }

    fn unbind(&self, paths: &Paths) -> Result<bool, BindError> {
        let Ok(mut listed) = listed() else { return Ok(false) };
        if !is_ours(paths, &listed) {
            return Ok(false);
        }
        listed.retain(|path| path != OURS);
        set_listed(&listed)?;
        gsettings(&["reset-recursively", &custom(OURS)]).map(|_| true)
    }

    fn bound(&self, paths: &Paths) -> Option<String> {
        is_ours(paths, &listed().ok()?).then_some(())?;
        let binding = value(OURS, "binding").filter(|binding| !binding.is_empty())?;
        Some(binding.parse().map_or(binding, |keys: Keys| keys.to_string()))
    }
}

/// The binding of another install or another vault is not.
fn is_ours(paths: &Paths, listed: &[String]) -> bool {
    let command = pick_command(paths).map(|words| shell_line(&words)).ok();
    listed.iter().any(|path| path == OURS) && value(OURS, "command") == command
}

fn owner(keys: Keys, customs: &[String]) -> Option<String> {
    let is_same = |text: &String| text.parse() == Ok(keys);
    let custom = customs.iter().find(|path| value(path, "binding").iter().any(is_same));
    let built_in = |schema: &&str| {
        let lines = gsettings(&["list-recursively", schema]).ok()?;
        let line = lines.lines().find(|line| strings(line).iter().any(is_same))?;
        Some(format!("GNOME's “{}”", line.split(' ').nth(1)?))
    };
    let custom = custom.map(|path| format!("your “{}”", value(path, "name").unwrap_or_default()));
    custom.or_else(|| BUILT_IN.iter().find_map(built_in))
}

fn listed() -> Result<Vec<String>, BindError> {
    Ok(strings(&gsettings(&["get", MEDIA_KEYS, LIST])?))
}

fn set_listed(paths: &[String]) -> Result<(), BindError> {
    let items: Vec<_> = paths.iter().map(|path| literal(path)).collect();
    gsettings(&["set", MEDIA_KEYS, LIST, &format!("[{}]", items.join(", "))]).map(drop)
}

fn custom(path: &str) -> String {
    format!("{MEDIA_KEYS}.custom-keybinding:{path}")
}

fn value(path: &str, key: &str) -> Option<String> {
    strings(&gsettings(&["get", &custom(path), key]).ok()?).pop()
}

fn gsettings(arguments: &[&str]) -> Result<String, BindError> {
    let output = Command::new("gsettings").args(arguments).stdin(Stdio::null()).output();
    let output = output.map_err(|cause| BindError::Failed(format!("gsettings: {cause}")))?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
    match output.status.success() {
        true => Ok(text(&output.stdout)),
        false => Err(BindError::Failed(text(&output.stderr))),
    }
}

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\\', r"\\").replace('\'', r"\'"))
}

/// The strings in a value as gsettings prints it, in either kind of quotes.
fn strings(printed: &str) -> Vec<String> {
    let (mut found, mut characters) = (Vec::new(), printed.chars());
    while let Some(quote) = characters.find(|character| matches!(character, '\'' | '"')) {
        let mut string = String::new();
        while let Some(character) = characters.next().filter(|character| *character != quote) {
            string.extend(if character == '\\' { characters.next() } else { Some(character) });
        }
        found.push(string);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_come_back_as_they_were_given() {
        assert_eq!(strings("@as []"), [""; 0]);
        assert_eq!(strings(r#"['a', "it's", 'b\\c']"#), ["a", "it's", r"b\c"]);
        assert_eq!(strings(&literal(r"'/a b/it'\''s' pick")), [r"'/a b/it'\''s' pick"]);
    }
}

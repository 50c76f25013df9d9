//! `config`, and the settings of the window and the picker.

use std::fs;

use serde_json::json;

use crate::{home::Home, release_1d29b16::commands::shape::assert_shape};

/// Each key comes with its default and the values to set.
const KEYS: &[(&str, &str, &[&str])] = &[
    ("lock.grace", "30s", &["2m"]),
    ("lock.view_idle", "5m", &["1m"]),
    ("lockout.attempts", "5", &["3"]),
    ("lockout.duration", "30s", &["1h"]),
    ("lockout.escalate", "true", &["false"]),
    ("clipboard.clear_after", "30s", &["10s"]),
    ("window.theme", "system", &["light", "dark", "system"]),
    ("window.language", "system", &["en", "zh-CN", "system"]),
    ("window.hide_codes", "false", &["true"]),
    ("window.hide_from_capture", "false", &["true"]),
    ("picker.always_copy", "false", &["true"]),
];

#[test]
fn every_key_is_listed_read_and_set() {
    let home = Home::new();
    home.write("flauth/config.toml", "# a comment\n");
    let listed = home.ctl("config").succeeds();
    for (key, default, values) in KEYS {
        let is_listed = listed.lines().any(|line| line.split_whitespace().eq([*key, *default]));
        assert!(is_listed, "no {key} {default} in\n{listed}");
        for value in *values {
            home.ctl("config").arg(key).arg(value).succeeds();
            assert_eq!(home.ctl("config").arg(key).succeeds(), format!("{value}\n"));
        }
    }
    assert!(fs::read_to_string(home.path("flauth/config.toml")).unwrap().contains("# a comment"));
    home.ctl("config no.such_key").exits(2);
    home.ctl("config lock.grace soon").exits(2);
}

#[test]
fn the_new_keys_can_be_written_by_hand() {
    let home = Home::new();
    let config = "[window]\ntheme = 'dark'\nlanguage = 'zh-CN'\nhide_codes = true\n\
                  hide_from_capture = true\n[picker]\nalways_copy = true\n";
    home.write("flauth/config.toml", config);
    for (key, value) in [
        ("window.theme", "dark\n"),
        ("window.language", "zh-CN\n"),
        ("window.hide_codes", "true\n"),
        ("window.hide_from_capture", "true\n"),
        ("picker.always_copy", "true\n"),
    ] {
        assert_eq!(home.ctl("config").arg(key).succeeds(), value);
    }
    // The daemon warns of a file that it refuses.
    assert_shape(&home.ctl("status --json").json(), json!({ "warnings": [] }));
}

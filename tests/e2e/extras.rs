//! The fields that accounts have gained: when each was added, and its icon.

use std::fs;

use serde_json::{Value, json};

use crate::{
    backups,
    formats::open_by_the_manual,
    keys::{recover, with_vault},
    support::{FLAUTHCTL, GITHUB, Home, PASSPHRASE, Run, unix_now},
};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const AWS: &str = "otpauth://totp/AWS:root?secret=MFRGGZDF";

/// Each account's time of adding and its icon, in the list and then in the trash.
fn extras(home: &Home) -> Vec<[Value; 2]> {
    let listed = ["list", "trash"].map(|command| home.ctl(&[command, "--json"]).json());
    let accounts = listed.iter().flat_map(|list| list.as_array().unwrap());
    accounts.map(|account| [account["added"].clone(), account["icon"].clone()]).collect()
}

fn restore(path: &str, key: &str) -> Home {
    let home = Home::unlocked();
    home.command(FLAUTHCTL).args(["import", path]).env("FLAUTH_BACKUP_PASSWORD", key).run().ok();
    home
}

#[test]
fn they_are_stored_by_name_and_an_icon_can_be_taken_away() {
    let (home, since) = (Home::new(), unix_now());
    let key = home.init();
    home.add(GITHUB);
    let added = home.accounts()[0]["added"].as_u64().unwrap();
    assert!((since..=unix_now()).contains(&added));
    home.ctl(&["edit", "github", "--icon", " gitea "]).ok();
    home.ctl(&["edit", "github", "--icon", &"x".repeat(65), "--name", "bo"]).fails(1, "64 bytes");
    home.ctl(&["stop"]).ok();
    home.unlock(PASSPHRASE).ok();
    assert_eq!(home.labels(), ["GitHub:ana"]);
    assert_eq!(home.ctl(&["get", "github", "--json"]).json()["icon"], "gitea");
    let (_, payload) = open_by_the_manual(&fs::read(home.data("vault")).unwrap(), &key);
    assert_eq!(payload["accounts"][0]["extras"], json!({ "added": added, "icon": "gitea" }));
    assert!(home.ctl(&["log"]).ok().contains("edit"));
    home.ctl(&["edit", "github", "--icon", ""]).ok();
    assert_eq!(extras(&home), [[json!(added), Value::Null]]);
}

#[test]
fn they_come_back_from_a_backup_in_the_trash_too() {
    let (home, key) = backups::backed_up();
    home.add(AWS);
    home.ctl(&["edit", "github", "--icon", "gitea"]).ok();
    home.ctl(&["edit", "aws", "--icon", "amazon"]).ok();
    home.ctl(&["remove", "aws", "--yes"]).ok();
    home.ctl(&["backup", "now"]).ok();
    assert_eq!(extras(&home).iter().flatten().filter(|field| !field.is_null()).count(), 4);
    assert_eq!(extras(&restore(home.path(backups::FOLDER).to_str().unwrap(), &key)), extras(&home));
}

#[test]
fn a_vault_from_release_0_1_1_keeps_them_when_it_is_opened_and_when_it_is_restored() {
    let expected: Value =
        serde_json::from_str(include_str!("../fixtures/extras/expected.json")).unwrap();
    let (vault, key) =
        (format!("{FIXTURES}/extras/vault"), expected["recovery_key"].as_str().unwrap());
    let opened = with_vault(&fs::read(&vault).unwrap());
    recover(&opened, key).ok();
    for home in [opened, restore(&vault, key)] {
        assert_eq!(json!(extras(&home)), expected["extras"]);
    }
}

#[test]
fn an_account_of_an_earlier_release_is_given_no_false_time() {
    let expected: Value =
        serde_json::from_str(include_str!("../fixtures/v1/expected.json")).unwrap();
    let home = restore(&format!("{FIXTURES}/v1/vault"), expected["recovery_key"].as_str().unwrap());
    let extras = extras(&home);
    assert!(!extras.is_empty() && extras.iter().flatten().all(Value::is_null), "{extras:?}");
}

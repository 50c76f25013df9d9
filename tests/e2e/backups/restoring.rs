//! The bad day: a new machine with no keyring, the folder, and the key.

use std::{fs, path::Path};

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{AWS, FOLDER, backed_up, files, import, set_up};
use crate::{
    keyring::init_with_pin,
    support::{Bus, Home, Keyring, PASSPHRASE, Run, Tmux},
};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/backup-v1");

/// The accounts and the trash with all that they show, but for their ids.
fn holdings(home: &Home) -> Value {
    let list = |command| {
        let mut accounts = home.ctl(&[command, "--json"]).json();
        for account in accounts.as_array_mut().unwrap() {
            account.as_object_mut().unwrap().remove("id");
        }
        accounts
    };
    Value::from(vec![list("list"), list("trash")])
}

#[test]
fn every_detail_the_order_and_the_trash_come_back_with_either_key() {
    let home = Home::new();
    let key = home.init();
    for uri in [
        "otpauth://totp/Caf%C3%A9:zo%C3%AB?secret=NNSXG5DSMVWC2NBS&algorithm=SHA256&digits=8&period=60",
        "otpauth://hotp/VPN?secret=NNSXG5DSMVWC2NBS&counter=4",
        "otpauth://steam/Steam:gamer?secret=GEZDGNBVGY3TQOJQ",
        AWS,
    ] {
        home.add(uri);
    }
    let details =
        ["--group", "work", "--note", "two\nlines", "--favourite", "--add-site", "cafe.test"];
    home.ctl(&[&["edit", "café"][..], &details].concat()).ok();
    home.ctl(&["move", "steam", "--to", "1"]).ok();
    home.ctl(&["remove", "aws", "--yes"]).ok();
    set_up(&home);
    home.ctl(&["get", "vpn"]).ok();
    let wanted = holdings(&home);
    home.ctl(&["stop"]).ok();

    for (path, key) in [
        (home.path(FOLDER), &*key.to_lowercase().replace('-', " ")),
        (files(&home).pop().unwrap(), PASSPHRASE),
        (home.data("vault"), &key),
        (home.data(""), PASSPHRASE),
    ] {
        let new = Home::unlocked();
        let trial = import(&new, &path, key, &["--dry-run", "--json"]).json();
        assert_eq!((&trial["added"], new.accounts().len()), (&3.into(), 0));
        assert!(import(&new, &path, key, &[]).ok().ends_with("and 1 for the trash."));
        assert_eq!(holdings(&new), wanted);
        assert_eq!(new.ctl(&["get", "vpn"]).ok(), "509518");
        assert_eq!(import(&new, &path, key, &["--json"]).json()["duplicates"], 3);
        assert_eq!(holdings(&new)[1], wanted[1]);
        assert_eq!(super::status(&new)["enabled"], false);
    }
}

#[test]
#[ignore = "system: needs gnome-keyring and tmux"]
fn a_pin_vaults_backup_takes_the_recovery_key_on_a_terminal_and_never_the_pin() {
    let lost = Home::new();
    let bus = Bus::session(&lost);
    let _keyring = Keyring::start(&bus);
    let key = init_with_pin(&lost);
    lost.ctl_with(&["backup", "setup", FOLDER, "--stdin"], "4711").ok();
    import(&lost, &lost.data("vault"), "4711", &[]).fails(4, "Give the recovery key that");

    let new = Home::unlocked();
    let terminal = Tmux::run(&new, &format!("flauthctl import {}", lost.path(FOLDER).display()));
    terminal.answer("Recovery key", "4711");
    terminal.wait_for("not its key");
    terminal.answer("Recovery key", &key);
    terminal.wait_for("1 account added");
    assert_eq!(new.labels(), ["GitHub:ana"]);
}

#[test]
fn a_folder_falls_back_to_an_older_backup_and_says_so() {
    let (home, old_key) = backed_up();
    home.add(AWS);
    let key = home.ctl_with(&["rekey", "--stdin"], PASSPHRASE).ok();
    home.add("otpauth://totp/Third?secret=GEZDGNBV");
    home.ctl(&["stop"]).ok();
    let newest = files(&home).pop().unwrap();
    let mut bytes = fs::read(&newest).unwrap();
    bytes.pop();
    fs::write(&newest, bytes).unwrap();

    let new = Home::unlocked();
    // Its own backups, in the same folder, are newer and empty.
    let folder = home.path(FOLDER);
    new.ctl_with(&["backup", "setup", folder.to_str().unwrap(), "--stdin"], PASSPHRASE).ok();
    import(&new, &newest, &key, &[]).fails(1, "damaged or cut short");
    import(&new, &folder, "AAAA", &[]).fails(4, "not its key");
    let trial = import(&new, &folder, PASSPHRASE, &["--dry-run", "--json"]).json();
    assert_eq!(trial["added"], 2, "its own have nothing for it");
    import(&new, &folder, &old_key, &["--dry-run"]).says(0, "This is an older one");
    import(&new, &folder, &key, &[]).says(0, "cannot be read");
    assert_eq!(new.labels(), ["GitHub:ana", "AWS:root"]);
}

#[test]
fn a_backup_is_refused_beside_other_files_by_the_companion_and_from_a_newer_release() {
    let (home, key) = backed_up();
    let file = files(&home).remove(0);
    fs::write(home.path("list"), AWS).unwrap();
    import(&home, &file, &key, &["list"]).fails(2, "by itself");
    let mut companion = home.command(env!("CARGO_BIN_EXE_flauth-cli"));
    companion.env("FLAUTH_BACKUP_FILE", &file).run().fails(1, "flauthctl import");

    let mut bytes = fs::read(&file).unwrap();
    bytes.truncate(bytes.len() - 32);
    bytes[8] = 9;
    bytes.extend(Sha256::digest(&bytes));
    fs::write(&file, bytes).unwrap();
    import(&home, &file, &key, &[]).fails(1, "newer release");
    assert_eq!(home.labels(), ["GitHub:ana"]);
}

#[test]
fn a_backup_with_stamps_and_destroyed_ids_opens_whole_and_keeps_the_accounts_ids() {
    let fixture = Path::new(FIXTURE).with_file_name("backup-v1-stamps");
    let expected: Value =
        serde_json::from_slice(&fs::read(fixture.join("expected.json")).unwrap()).unwrap();
    let home = Home::unlocked();
    let report = import(&home, &fixture, expected["recovery_key"].as_str().unwrap(), &["--json"]);
    assert_eq!(report.json()["warnings"], serde_json::json!([]));
    assert_eq!(home.ctl(&["list", "--json"]).json(), expected["accounts"]);
}

#[test]
fn a_version_1_backup_opens_whole() {
    let read = |name| fs::read_to_string(Path::new(FIXTURE).join(name)).unwrap();
    let expected: Value = serde_json::from_str(&read("expected.json")).unwrap();
    for key in [expected["recovery_key"].as_str().unwrap(), PASSPHRASE] {
        let home = Home::unlocked();
        import(&home, FIXTURE.as_ref(), key, &[]).ok();
        assert_eq!(holdings(&home), expected["holdings"]);
        assert_eq!(home.ctl(&["get", "vpn"]).ok(), "509518");
    }
}

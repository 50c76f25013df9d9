//! Which backup a restore takes from a folder, and what it says of the others.

use std::{fs, os::unix::fs::symlink};

use serde_json::json;

use super::{AWS, FOLDER, back_up, backed_up, files, import, status};
use crate::support::{FLAUTHCTL, Home, PASSPHRASE, Run};

#[test]
fn files_that_were_away_for_a_while_or_renamed_do_not_pass_for_the_newest() {
    let (home, key) = backed_up();
    back_up(&home, 4);
    let away: Vec<_> = files(&home).into_iter().map(|it| (fs::read(&it).unwrap(), it)).collect();
    away.iter().for_each(|(_, path)| fs::remove_file(path).unwrap());
    home.add(AWS);
    back_up(&home, 1);
    assert!(status(&home)["last_file"].as_str().unwrap().ends_with("-6.flauth-backup"));
    home.ctl(&["stop"]).ok();
    away.iter().for_each(|(bytes, path)| fs::write(path, bytes).unwrap());
    let late_name = home.path(FOLDER).join("flauth-2099-01-01-000000-0badcafe-99.flauth-backup");
    fs::write(late_name, &away[0].0).unwrap();
    let new = Home::unlocked();
    assert_eq!(import(&new, &home.path(FOLDER), &key, &["--json"]).json()["warnings"], json!([]));
    assert_eq!(new.labels(), ["GitHub:ana", "AWS:root"]);
}

#[test]
fn a_conflict_copy_of_the_newest_is_read_and_a_placeholder_for_it_is_named() {
    let (home, key) = backed_up();
    home.add(AWS);
    home.ctl(&["stop"]).ok();
    let (newest, new) = (files(&home).pop().unwrap(), Home::unlocked());
    let (bytes, name) = (fs::read(&newest).unwrap(), newest.file_name().unwrap().to_str().unwrap());
    fs::remove_file(&newest).unwrap();
    let trial = || import(&new, &home.path(FOLDER), &key, &["--dry-run", "--json"]).json();

    for stand_in in [format!("{name}.nextcloud"), format!(".{name}.icloud"), name.to_owned()] {
        let path = home.path(FOLDER).join(&stand_in);
        if stand_in == name { symlink("nowhere", &path) } else { fs::write(&path, " ") }.unwrap();
        let report = trial();
        assert!(
            report["added"] == 1 && report["warnings"].to_string().contains(&stand_in),
            "{report}"
        );
        fs::remove_file(path).unwrap();
    }
    let copy = name.replace(".flauth-backup", " (conflicted copy).flauth-backup");
    fs::write(home.path(FOLDER).join(copy), bytes).unwrap();
    assert_eq!((&trial()["added"], &trial()["warnings"]), (&json!(2), &json!([])));
}

#[test]
fn either_passphrase_restores_what_it_opens_after_a_change() {
    let (home, _) = backed_up();
    let next = "gravel otter plum violin";
    home.ctl_with(&["passwd", "--stdin"], format!("{PASSPHRASE}\n{next}\n")).ok();
    home.add(AWS);
    back_up(&home, 3);
    let new = Home::unlocked();
    import(&new, &home.path(FOLDER), PASSPHRASE, &[]).says(0, "has another key");
    assert_eq!(new.labels(), ["GitHub:ana"]);
    import(&new, &home.path(FOLDER), next, &[]).ok();
    assert_eq!(new.labels(), ["GitHub:ana", "AWS:root"]);
}

#[test]
fn another_laptops_backups_are_warned_of_and_listed_with_their_key() {
    let (first, first_key) = backed_up();
    let (second, new, folder) = (Home::new(), Home::new(), first.path(FOLDER));
    let second_key = second.init();
    second.add(AWS);
    second.ctl_with(&["backup", "setup", folder.to_str().unwrap(), "--stdin"], PASSPHRASE).ok();
    let list = |key: &str| {
        let mut command = new.command(FLAUTHCTL);
        command.args(["backup", "list", "--json"]).arg(&folder).env("FLAUTH_BACKUP_PASSWORD", key);
        let files = command.run().json().as_array().unwrap().clone();
        assert!(files.len() == 2 && files[0]["vault"] != files[1]["vault"]);
        assert!(files.iter().all(|file| file["saved_at"].is_u64()));
        Vec::from_iter(files.iter().map(|file| file["lacking"].clone()).filter(|it| !it.is_null()))
    };
    assert!(list(&second_key).is_empty(), "there is no vault to compare with");
    new.init();
    assert_eq!(list(&second_key), [json!([{ "account": "AWS:root", "here": "lost" }])]);
    import(&new, &folder, &first_key, &[]).says(0, "of another vault or computer");
    let table = first.ctl(&["backup", "list"]).ok();
    assert!(table.contains("this one") && table.contains("needs its key"), "{table}");
}

//! When backups are written, what they hold, and which are kept.

use std::{fs, os::unix::fs::PermissionsExt};

use serde_json::json;

use super::{AWS, FOLDER, await_count, backed_up, files, newest, set_up, status};
use crate::{
    formats::{header_by_the_manual, open_by_the_manual},
    keyring::init_with_pin,
    support::{Bus, GITHUB, Home, Keyring, PASSPHRASE, Run, wait_until},
};

fn count_in_newest(home: &Home, key: &str) -> usize {
    open_by_the_manual(&newest(home), key).1["accounts"].as_array().unwrap().len()
}

#[test]
fn a_change_is_backed_up_unasked_and_at_the_latest_by_a_lock_or_an_exit() {
    let (home, key) = backed_up();
    assert_eq!(files(&home)[0].metadata().unwrap().permissions().mode() & 0o777, 0o600);
    home.add(AWS);
    await_count(&home, 2);
    assert_eq!(count_in_newest(&home, &key), 2);

    home.add("otpauth://totp/Third?secret=GEZDGNBV");
    home.ctl(&["lock"]).ok();
    await_count(&home, 3);
    home.unlock(PASSPHRASE).ok();
    home.add("otpauth://totp/Fourth?secret=GEZDGNBW");
    home.ctl(&["stop"]).ok();
    assert_eq!(count_in_newest(&home, &key), 4);
}

#[test]
fn an_unlock_makes_up_for_a_crash_or_a_lost_file_and_otherwise_writes_nothing() {
    let (home, key) = backed_up();
    home.add(AWS);
    home.kill_daemon();
    assert!(status(&home)["pending"] == true || count_in_newest(&home, &key) == 2);
    let visit = || {
        home.unlock(PASSPHRASE).ok();
        home.ctl(&["get", "github"]).ok();
        home.ctl(&["stop"]).ok();
    };
    visit();
    assert_eq!(count_in_newest(&home, &key), 2);
    assert_eq!(status(&home)["pending"], false);
    let before = files(&home);
    visit();
    assert_eq!(files(&home), before);

    fs::write(before.last().unwrap(), "rot").unwrap();
    visit();
    assert_eq!((files(&home).len(), count_in_newest(&home, &key)), (before.len() + 1, 2));
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn a_backup_holds_no_pin_slot_sync_credential_or_token_key() {
    let mut home = Home::new();
    home.set("FLAUTH_BACKUP_PASSWORD", "wombat lantern oblique 7 ferry");
    let bus = Bus::session(&home);
    let _keyring = Keyring::start(&bus);
    let key = init_with_pin(&home);
    home.ctl_with(&["sync", "setup", "--stdin", "./remote"], "4711").ok();
    home.ctl_with(&["token", "create", "ci", "--account", "github", "--stdin"], "4711").ok();
    home.ctl_with(&["backup", "setup", FOLDER, "--stdin"], "4711").says(0, "not with a PIN");

    let (header, _) = header_by_the_manual(&newest(&home));
    let kinds: Vec<_> = header["slots"].as_array().unwrap().iter().map(|it| &it["kind"]).collect();
    assert_eq!(kinds, ["recovery"]);
    let (_, payload) = open_by_the_manual(&newest(&home), &key);
    assert_eq!(payload.as_object().unwrap().keys().collect::<Vec<_>>(), ["accounts", "trash"]);
}

#[test]
fn thinning_removes_only_this_installations_own_files() {
    let (home, _) = backed_up();
    let first = files(&home).remove(0);
    let name = first.to_str().unwrap();
    let series = name.rsplit('-').nth(2).unwrap();
    let others = [
        format!("{name}.keep"),
        name.replace("-1.flauth", "-1 (copy).flauth"),
        name.replace(series, "0badcafe"),
    ];
    others.iter().for_each(|other| _ = fs::copy(&first, other).unwrap());
    let impostor = name.replace("-1.flauth", "-0.flauth");
    fs::write(&impostor, "the user's own").unwrap();

    // A copy of the whole vault has the same id, and the same folder.
    let twin = Home::new();
    twin.command("cp").arg(home.data("vault")).arg(twin.data("")).run().ok();
    twin.unlock(PASSPHRASE).ok();
    twin.ctl(&["backup", "now"]).ok();
    let twins = home.path(FOLDER).join(status(&twin)["last_file"].as_str().unwrap());

    (0..8).for_each(|_| _ = home.ctl(&["backup", "now"]).ok());
    let is_own = |file: &&std::path::PathBuf| file.to_str().unwrap().contains(series);
    // The last five, the impostor, and one more if midnight has just passed.
    assert!((6..=7).contains(&files(&home).iter().filter(is_own).count()), "{:?}", files(&home));
    assert!(twins.exists() && others.iter().chain([&impostor]).all(|it| fs::exists(it).unwrap()));
}

#[test]
fn rekey_writes_a_new_backup_and_every_loss_of_a_key_or_secret_names_the_old_ones() {
    let (home, old_key) = backed_up();
    let rekeyed = home.ctl_with(&["rekey", "--stdin"], PASSPHRASE).says(0, "keep the old key");
    assert_eq!(count_in_newest(&home, &rekeyed.ok()), 1);
    open_by_the_manual(&fs::read(&files(&home)[0]).unwrap(), &old_key);

    home.ctl(&["remove", "github", "--yes"]).ok();
    home.ctl_with(&["trash", "empty", "--stdin"], PASSPHRASE).says(0, "keep what was destroyed");
    let slots = || header_by_the_manual(&newest(&home)).0["slots"].take();
    let before = slots();
    home.ctl_with(&["passwd", "--stdin"], format!("{PASSPHRASE}\nbattery staple\n"))
        .says(0, "still take the old passphrase");
    wait_until("a backup under the new passphrase", || slots() != before);
}

#[test]
fn only_the_owner_turns_them_on_and_off_leaves_the_files() {
    let home = Home::with_accounts(&[GITHUB]);
    assert_eq!(status(&home)["enabled"], false);
    home.ctl(&["backup", "now"]).fails(1, "backup setup FOLDER");
    home.ctl(&["backup", "setup", FOLDER]).fails(3, "needs the passphrase again");
    home.ctl_with(&["backup", "setup", FOLDER, "--stdin"], "wrong").fails(4, "wrong");
    home.ctl_with(&["backup", "setup", "flauth/in", "--stdin"], PASSPHRASE).fails(1, "outside");
    home.ctl_with(&["backup", "setup", "/dev/null/x", "--stdin"], PASSPHRASE).fails(1, "written");
    assert!(!home.path(FOLDER).exists() && !home.data("in").exists());
    assert_eq!(status(&home)["enabled"], false);

    set_up(&home);
    home.ctl(&["stop"]).ok();
    let locked = status(&home);
    assert_eq!([&locked["folder"], &locked["pending"]], [&json!(home.path(FOLDER)), &json!(false)]);
    home.ctl(&["backup", "off"]).fails(3, "locked");
    home.ctl_with(&["backup", "off", "--stdin"], PASSPHRASE).ok();
    home.add(AWS);
    assert!(home.ctl(&["log"]).ok().contains("backup"));
    home.ctl(&["stop"]).ok();
    assert_eq!((files(&home).len(), &status(&home)["enabled"]), (1, &json!(false)));
}

#[test]
fn doctor_mentions_accounts_with_no_copy_and_counts_it_as_no_problem() {
    let home = Home::unlocked();
    let finding = || {
        let checks: serde_json::Value =
            serde_json::from_str(&home.ctl(&["doctor", "--json"]).stdout).unwrap();
        let check = checks.as_array().unwrap().iter().find(|it| it["subject"] == "backups")?;
        assert_eq!((&check["ok"], &check["level"]), (&json!(true), &json!("note")));
        Some(check["message"].as_str().unwrap().to_owned())
    };
    assert_eq!(finding(), None);
    home.add(GITHUB);
    assert!(finding().unwrap().contains("loses 1 account"));
    home.ctl(&["lock"]).ok();
    assert!(finding().unwrap().contains("neither a backup nor sync"));
    set_up(&home);
    assert!(finding().unwrap().contains("on the vault's own disk"));
}

#[test]
fn a_guessable_passphrase_is_warned_of_when_it_is_set_and_while_backups_rest_on_it() {
    let home = Home::new();
    home.ctl_with(&["init", "--passphrase", "--stdin"], "password").says(0, "could be guessed");
    home.ctl_with(&["backup", "setup", FOLDER, "--stdin"], "password").says(0, "could be guessed");
    home.ctl(&["backup", "status"]).says(0, "could be guessed");
    assert!(home.ctl(&["doctor"]).ok().contains("could be guessed"));
    let changed = home.ctl_with(&["passwd", "--stdin"], "password\ngravel otter plum violin\n");
    home.ctl(&["backup", "status"]).says(0, "could be guessed");
    home.ctl_with(&["rekey", "--stdin"], "gravel otter plum violin").ok();
    for output in [changed, home.ctl(&["backup", "status"]), home.ctl(&["doctor"])] {
        assert!(output.code == 0 && !format!("{output:?}").contains("guessed"), "{output:?}");
    }
}

#[test]
fn the_sheet_is_refused_in_the_backup_folder_and_the_sync_folder_by_any_path() {
    let (mut home, key) = backed_up();
    home.set("FLAUTH_BACKUP_PASSWORD", "wombat lantern oblique 7 ferry");
    home.ctl_with(&["sync", "setup", "--stdin", "./remote"], PASSPHRASE).ok();
    fs::create_dir_all(home.path("remote/papers")).unwrap();
    std::os::unix::fs::symlink(FOLDER, home.path("link")).unwrap();
    for file in ["backups/key.html", "link/key.html", "remote/papers/key.html"] {
        home.ctl_with(&["backup", "sheet", file, "--stdin"], &key)
            .fails(1, "would get the key too");
        assert!(!home.path(file).exists());
    }
    fs::create_dir(home.path("cloud")).unwrap();
    home.ctl_with(&["backup", "sheet", "cloud/a.html", "--stdin"], &key).ok();
    home.ctl_with(&["backup", "setup", "cloud", "--stdin"], PASSPHRASE).says(0, "lies beside");
    assert!(home.ctl(&["doctor"]).says(1, "1 problem").stdout.contains("a.html"));
}

#[test]
fn the_sheet_takes_only_the_right_key_and_keeps_a_folders_name_as_text() {
    let home = Home::new();
    let key = home.init();
    home.ctl_with(&["backup", "setup", "<b>&", "--stdin"], PASSPHRASE).ok();
    home.ctl_with(&["backup", "sheet", "key.html", "--stdin"], "AAAA").fails(4, "wrong recovery");
    assert!(!home.path("key.html").exists());
    home.ctl_with(&["backup", "sheet", "key.html", "--stdin"], &key).ok();
    let sheet = fs::read_to_string(home.path("key.html")).unwrap();
    assert!(sheet.contains(&key) && sheet.contains("/&lt;b>&amp;."), "{sheet}");
    assert_eq!(home.path("key.html").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

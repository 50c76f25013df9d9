//! A vault that has gone back in time, and a user who wants it to.

use std::fs;

use serde_json::{Value, json};

use super::{AWS, FOLDER, back_up, backed_up, files, import, roll_back, status, take_snapshot};
use crate::support::{GITHUB, Home, PASSPHRASE};

const VPN: &str = "otpauth://hotp/VPN?secret=NNSXG5DSMVWC2NBS";

/// Its backups hold AWS, and it does not.
fn rolled_back() -> (Home, String) {
    let (home, key) = backed_up();
    home.add(VPN);
    take_snapshot(&home);
    home.unlock(PASSPHRASE).ok();
    home.add(AWS);
    back_up(&home, 2);
    roll_back(&home);
    home.unlock(PASSPHRASE).ok();
    (home, key)
}

fn list(home: &Home) -> Vec<Value> {
    serde_json::from_value(home.ctl(&["backup", "list", "--json"]).json()).unwrap()
}

fn holding(home: &Home, label: &str) -> usize {
    list(home).iter().filter(|file| file["lacking"].to_string().contains(label)).count()
}

fn take_codes(home: &Home) {
    for _ in 0..8 {
        home.ctl(&["get", "vpn"]).ok();
        back_up(home, 1);
    }
}

#[test]
fn a_backup_that_is_ahead_is_noticed_unasked_kept_and_offered() {
    let (home, key) = rolled_back();
    super::await_warning(&home, "holds an account that this vault lacks");
    take_codes(&home);
    assert_eq!(holding(&home, "AWS:root"), 1);
    home.ctl(&["doctor"]).says(1, "1 problem");

    let new = Home::unlocked();
    import(&new, &home.path(FOLDER), &key, &[]).says(0, "holds 1 account that this backup lacks");
    import(&new, &home.path(FOLDER), &key, &[]).ok();
    assert_eq!(new.labels(), ["GitHub:ana", ":VPN", "AWS:root"]);

    home.ctl(&["backup", "restore"]).ok();
    assert_eq!(home.labels(), new.labels());
    super::await_no_warning(&home);
    back_up(&home, 1);
    assert!(files(&home).len() <= 6, "{:?}", files(&home));
}

#[test]
fn a_dismissed_warning_stays_away_and_its_backup_stays() {
    let (home, _) = rolled_back();
    assert_eq!(status(&home)["ahead"][0]["accounts"], 1);
    home.ctl(&["backup", "dismiss"]).ok();
    home.ctl(&["stop"]).ok();
    home.unlock(PASSPHRASE).ok();
    take_codes(&home);
    assert_eq!((&home.status()["warnings"], holding(&home, "AWS:root")), (&json!([]), 1));
}

#[test]
fn a_note_that_only_a_backup_has_is_warned_of_kept_and_restored_below_the_vaults_own() {
    let (home, _) = backed_up();
    home.ctl(&["edit", "github", "--note", "first"]).ok();
    take_snapshot(&home);
    home.unlock(PASSPHRASE).ok();
    home.ctl(&["edit", "github", "--note", "recovery codes"]).ok();
    roll_back(&home);
    home.unlock(PASSPHRASE).ok();
    back_up(&home, 7);
    home.ctl(&["status"]).says(0, "later note");
    home.ctl(&["backup", "restore"]).says(0, "has a later note in the backup");
    assert_eq!(home.accounts()[0]["note"], "first\n\nrecovery codes");
    assert_eq!(status(&home)["ahead"], json!([]));
}

#[test]
fn a_later_backup_that_is_only_a_placeholder_is_warned_of_until_it_can_be_read() {
    let (home, _) = rolled_back();
    roll_back(&home);
    let newest = files(&home).pop().unwrap();
    let (bytes, stand_in) = (fs::read(&newest).unwrap(), newest.with_added_extension("nextcloud"));
    fs::remove_file(&newest).unwrap();
    fs::write(&stand_in, " ").unwrap();
    home.unlock(PASSPHRASE).ok();
    let names_it = || status(&home)["ahead"].to_string().contains("nextcloud");
    assert!(names_it());
    fs::remove_file(stand_in).unwrap();
    fs::write(newest, bytes).unwrap();
    assert!(!names_it());
}

#[test]
fn a_rekey_does_not_end_the_warning() {
    let (home, _) = rolled_back();
    let path = status(&home)["ahead"][0]["path"].take();
    home.ctl_with(&["rekey", "--stdin"], PASSPHRASE).ok();
    assert_eq!(status(&home)["ahead"], json!([{ "path": path, "accounts": null }]));
}

#[test]
fn a_counter_that_has_gone_back_is_warned_of_unless_the_owner_set_it_back() {
    let (home, key) = backed_up();
    home.add(VPN);
    take_snapshot(&home);
    home.unlock(PASSPHRASE).ok();
    take_codes(&home);
    let set =
        |counter| home.ctl_with(&["edit", "vpn", "--counter", counter, "--stdin"], PASSPHRASE);
    set("2").ok();
    back_up(&home, 1);
    assert_eq!(status(&home)["ahead"], json!([]));
    roll_back(&home);
    home.unlock(PASSPHRASE).ok();
    back_up(&home, 6);
    home.ctl(&["status"]).says(0, "later note or HOTP counter");
    let report = import(&Home::unlocked(), &home.path(FOLDER), &key, &["--json"]).json();
    assert!(report["warnings"][0].is_string(), "{report}");
    set("8").ok();
    assert_eq!(status(&home)["ahead"], json!([]));
}

#[test]
fn a_vault_file_that_alone_goes_back_under_a_running_daemon_is_noticed_too() {
    let (home, _) = backed_up();
    let old = fs::read(home.data("vault")).unwrap();
    home.add(AWS);
    back_up(&home, 2);
    home.ctl(&["lock"]).ok();
    fs::write(home.data("vault"), old).unwrap();
    home.unlock(PASSPHRASE).ok();
    super::await_warning(&home, "holds an account that this vault lacks");
}

#[test]
fn backups_under_a_later_key_are_warned_of_and_those_under_an_earlier_one_only_kept() {
    let (home, _) = backed_up();
    take_snapshot(&home);
    home.ctl_with(&["rekey", "--stdin"], PASSPHRASE).ok();
    let first = files(&home).remove(0);
    back_up(&home, 7);
    assert!(first.exists() && status(&home)["ahead"] == json!([]));
    roll_back(&home);
    home.unlock(PASSPHRASE).ok();
    home.ctl(&["backup", "status"]).says(0, "needs another key");
}

#[test]
fn what_the_vault_destroyed_is_no_loss_and_is_thinned_out() {
    let (home, key) = backed_up();
    home.add(AWS);
    back_up(&home, 1);
    home.ctl(&["remove", "aws", "--yes"]).ok();
    home.ctl_with(&["trash", "empty", "--stdin"], PASSPHRASE).ok();
    assert_eq!(status(&home)["ahead"], json!([]));
    assert_eq!(list(&home)[1]["lacking"], json!([{ "account": "AWS:root", "here": "destroyed" }]));
    let new = Home::unlocked();
    for _ in 0..2 {
        assert_eq!(
            import(&new, &home.path(FOLDER), &key, &["--json"]).json()["warnings"],
            json!([])
        );
    }
    assert_eq!(new.labels(), ["GitHub:ana"]);
    let with_it = files(&home).remove(1);
    back_up(&home, 6);
    // Unless midnight has just passed, which makes it the last of its day.
    assert!(!with_it.exists() || files(&home).len() > 5);
}

#[test]
fn an_exact_restore_undoes_a_deletion_and_an_import_after_showing_both() {
    let (home, _) = backed_up();
    let (before, day) = (home.accounts(), files(&home).remove(0));
    home.add(AWS);
    home.ctl(&["remove", "github", "--yes"]).ok();
    let restore = |more: &[&str]| {
        home.ctl(&[&["backup", "restore", "--exact", day.to_str().unwrap()], more].concat())
    };
    let shown = restore(&["--dry-run"]).ok();
    assert!(
        shown.contains("Would add  GitHub:ana") && shown.contains("Would move  AWS:root"),
        "{shown}"
    );
    restore(&[]).fails(2, "--yes");
    home.ctl(&["backup", "restore", "--exact", FOLDER]).fails(2, "one file");
    assert_eq!(home.labels(), ["AWS:root"]);

    assert_eq!(restore(&["--yes", "--json"]).json()["removed"], json!(["AWS:root"]));
    assert_eq!(home.accounts(), before);
    assert_eq!(home.ctl(&["trash", "--json"]).json().as_array().unwrap().len(), 1);
}

#[test]
fn later_edits_on_the_healthy_computer_win_over_a_restored_backup() {
    let (mut lost, key) = backed_up();
    let [mut healthy, mut new] = [(); 2].map(|()| Home::unlocked());
    let remote = healthy.path("remote");
    let join = |home: &mut Home| {
        home.set("FLAUTH_BACKUP_PASSWORD", "wombat lantern oblique 7 ferry");
        home.ctl_with(&["sync", "setup", "--stdin", remote.to_str().unwrap()], PASSPHRASE).ok();
        home.ctl(&["sync"]).ok();
    };
    // Both add it, so that it has two ids.
    healthy.add(GITHUB);
    lost.add(AWS);
    lost.add(VPN);
    lost.ctl(&["edit", "vpn", "--add-site", "vpn.test"]).ok();
    join(&mut lost);
    join(&mut healthy);
    lost.ctl(&["sync"]).ok();
    // Only the backup has this edit.
    lost.ctl_with(&["sync", "off", "--stdin"], PASSPHRASE).ok();
    lost.ctl(&["edit", "vpn", "--note", "the lost one's"]).ok();
    lost.ctl(&["stop"]).ok();

    healthy.ctl_with(&["edit", "github", "--digits", "8", "--stdin"], PASSPHRASE).ok();
    healthy.ctl(&["edit", "vpn", "--remove-site", "vpn.test"]).ok();
    healthy.ctl(&["remove", "aws", "--yes"]).ok();
    healthy.ctl(&["sync"]).ok();
    import(&new, &lost.path(FOLDER), &key, &[]).ok();
    join(&mut new);
    healthy.ctl(&["sync"]).ok();
    for home in [&healthy, &new] {
        let mut accounts = home.accounts();
        accounts.sort_by_key(|account| account["kind"] == "hotp");
        assert_eq!(accounts.len(), 2, "{accounts:?}");
        let fields = [&accounts[0]["digits"], &accounts[1]["sites"], &accounts[1]["note"]];
        assert_eq!(fields, [&json!(8), &json!([]), &json!("the lost one's")]);
    }
}

//! Between machines.

use super::*;

/// Written by version 1 and never to be regenerated: every later release must read it.
const VERSION_1: &[u8] = include_bytes!("machine-file-v1");

#[test]
fn a_new_machine_gets_everything_and_the_report_says_what_came_and_went() {
    let server = Mock::start();
    let a = machine(&[&server.url], &[&totp("Finch"), &hotp("Door"), &totp("Binned")]);
    a.ctl(&["edit", "Finch", "--note", "n", "--group", "g", "--favourite", "--add-site", "a.test"])
        .ok();
    a.ctl(&["move", "Door", "--to", "1"]).ok();
    a.ctl(&["remove", "Binned", "--yes"]).ok();
    sync(&a);
    let b = Home::unlocked();
    assert_eq!(set_up_with(&b, &[&server.url], &[]).ok(), "Added    Door:ana\nAdded    Finch:ana");
    assert_eq!((b.accounts(), trash(&b)), (a.accounts(), trash(&a)));

    b.ctl(&["lock"]).ok();
    a.ctl(&["get", "Door"]).ok();
    a.ctl(&["remove", "Finch", "--yes"]).ok();
    a.ctl(&["restore", "Binned"]).ok();
    sync(&a);
    let report = b.ctl_with(&["sync", "--stdin"], PASSPHRASE).ok();
    assert_eq!(report, "Added    Binned:ana\nUpdated  Door:ana\nTrashed  Finch:ana");

    let uploads = server.count("PUT");
    let vault = fs::read(a.data("vault")).unwrap();
    assert_eq!([&a, &b].map(|home| home.ctl(&["sync", "now"]).ok()), ["Nothing new."; 2]);
    assert_eq!(server.count("PUT"), uploads);
    assert!(fs::read(a.data("vault")).unwrap() == vault, "the vault was saved again");
}

#[test]
fn an_icon_set_here_and_a_rename_there_both_count() {
    let server = Mock::start();
    let a = machine(&[&server.url], &[&totp("Finch")]);
    let b = machine(&[&server.url], &[]);
    a.ctl(&["edit", "Finch", "--icon", "github"]).ok();
    b.ctl(&["edit", "Finch", "--name", "bo"]).ok();
    [&a, &b, &a].into_iter().for_each(sync);
    let account = &b.accounts()[0];
    assert!(account["icon"] == "github" && account["name"] == "bo" && account["added"].is_u64());
    assert_eq!(a.accounts(), b.accounts());
    b.ctl(&["edit", "Finch", "--icon", ""]).ok();
    [&b, &a].into_iter().for_each(sync);
    assert_eq!(a.accounts()[0].get("icon"), None);
}

#[test]
fn a_restored_old_vault_overwrites_nothing_newer_and_a_copied_one_gets_its_own_file() {
    let server = Mock::start();
    let home = machine(&[&server.url, "--no-phone-file"], &[&hotp("Door")]);
    let old = fs::read(home.data("vault")).unwrap();
    home.add(&totp("New"));
    home.ctl(&["get", "Door"]).ok();
    sync(&home);
    let expected = home.accounts();
    home.ctl(&["stop"]).ok();

    for (home, files) in [(home, 1), (Home::new(), 2)] {
        fs::write(home.data("vault"), &old).unwrap();
        home.ctl_with(&["sync", "--stdin"], PASSPHRASE).ok();
        assert_eq!(home.accounts(), expected);
        assert_eq!(server.machine_files().len(), files);
    }
}

#[test]
fn an_emptied_trash_stays_empty_whatever_the_other_files_hold() {
    let server = Mock::start();
    let a = machine(&[&server.url], &[&totp("Gone")]);
    let b = machine(&[&server.url], &[]);
    b.ctl(&["lock"]).ok();
    a.ctl(&["remove", "Gone", "--yes"]).ok();
    a.ctl_with(&["trash", "empty", "--yes", "--stdin"], PASSPHRASE).ok();
    sync(&a);
    server.put(PHONE_FILE, phone_file(&[&totp("Gone")], SYNC_PASSWORD));
    a.ctl(&["sync", "pull"]).says(0, "removed before:\n  Gone:ana");
    sync(&a);
    assert_eq!((a.accounts().len(), trash(&a)), (0, String::new()));
    b.ctl_with(&["sync", "--stdin"], PASSPHRASE).ok();
    assert!(b.accounts().is_empty() && trash(&b).contains("Gone"));
}

#[test]
fn this_machines_file_is_not_overwritten_when_it_is_whole_but_does_not_open() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch")]);
    let other = Mock::start();
    let password = [("FLAUTH_BACKUP_PASSWORD", "quartz heron fig trombone")];
    set_up_with(&Home::unlocked(), &[&other.url], &password).ok();
    let (name, foreign) = (&server.machine_files()[0], other.get(&other.machine_files()[0]));
    server.put(name, foreign.clone());
    home.add(&totp("New"));
    home.ctl(&["sync"]).fails(1, "has another sync password");
    assert_eq!(server.get(name), foreign);
}

#[test]
fn version_1_of_the_machine_file_is_read() {
    let home = Home::unlocked();
    let folder = home.path("shared");
    fs::create_dir_all(folder.join("flauthd")).unwrap();
    fs::write(folder.join("flauthd").join("0".repeat(32)), VERSION_1).unwrap();
    fs::write(folder.join(PHONE_FILE), phone_file(&[&totp("Destroyed")], SYNC_PASSWORD)).unwrap();
    set_up_with(&home, &[text(&folder)], &[]).ok();

    assert_eq!(home.labels(), ["Door:ana", "Finch:zoë", "Steam:ana"]);
    let [door, finch, steam] = &home.accounts()[..] else { unreachable!() };
    assert_eq!((&door["counter"], &steam["kind"]), (&5.into(), &"steam".into()));
    let expected = serde_json::json!({
        "algorithm": "SHA256", "digits": 8, "period": 60, "note": "a note", "groups": ["work"],
        "favourite": true, "sites": ["finch.test"],
    });
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&finch[key], value));
    assert_eq!(home.ctl(&["get", "Door"]).ok(), "509518");
    assert!(trash(&home).contains("Binned") && !trash(&home).contains("Destroyed"));
}

#[test]
fn what_was_edited_while_sync_was_off_is_not_undone_by_the_next_setup() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&(totp("Long") + "&digits=8"), &hotp("Door")]);
    let edit = |arguments: &[&str]| {
        home.ctl_with(&[&["edit", "--stdin"], arguments].concat(), PASSPHRASE).ok();
    };
    for counter in ["100", "5"] {
        edit(&["door", "--counter", counter]);
    }
    sync(&home);
    home.ctl(&["sync", "off"]).ok();
    edit(&["long", "--digits", "6"]);
    home.ctl(&["get", "door"]).ok();
    set_up_with(&home, &[&server.url], &[]).ok();
    let accounts = home.accounts();
    assert_eq!((&accounts[0]["digits"], &accounts[1]["counter"]), (&6.into(), &6.into()));
}

#[test]
fn an_account_that_two_machines_had_before_sync_keeps_the_sites_groups_and_notes_of_both() {
    let server = Mock::start();
    let homes = ["a", "b"].map(|word| {
        let (home, site) = (Home::with_accounts(&[&totp("Finch")]), format!("{word}.test"));
        home.ctl(&["edit", "finch", "--note", word, "--group", word, "--add-site", &site]).ok();
        set_up_with(&home, &[&server.url], &[]).ok();
        home
    });
    for home in homes {
        sync(&home);
        let [account] = &home.accounts()[..] else { panic!("not one account") };
        assert_eq!(account["note"], "b\n\na");
        assert_eq!(account["groups"], serde_json::json!(["b", "a"]));
        assert_eq!(account["sites"], serde_json::json!(["b.test", "a.test"]));
    }
}

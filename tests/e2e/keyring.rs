//! The PIN and no-PIN slots, against a real gnome-keyring.

use std::fs;

use rustix::process::Signal;
use serde_json::json;

use crate::{
    formats::header_by_the_manual,
    keys::{recover, with_vault},
    support::{Bus, FLAUTHCTL, GITHUB, Home, Keyring, PASSPHRASE, Run},
};

/// A locked vault with the PIN 4711. Gives the recovery key.
pub(crate) fn init_with_pin(home: &Home) -> String {
    let key = home.ctl_with(&["init", "--stdin"], "4711").says(0, "A keyring answers").ok();
    home.add(GITHUB);
    home.ctl(&["lock"]).ok();
    key
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn a_pin_opens_the_vault_only_together_with_the_keyring() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    home.ctl_with(&["init", "--stdin"], "471").fails(1, "4 or more digits");
    let recovery_key = init_with_pin(&home);
    assert_eq!((home.status()["methods"].clone(), keyring.keys().len()), (json!(["pin"]), 1));
    home.unlock("4712").fails(4, "wrong PIN. 4 tries left");
    home.unlock("４７１１").ok();

    let thief = with_vault(&fs::read(home.data("vault")).unwrap());
    let other_bus = Bus::session(&thief);
    let _other_keyring = Keyring::start(&other_bus);
    thief.unlock("4711").fails(1, "does not hold this vault's device key");
    recover(&thief, &recovery_key).ok();
    assert_eq!(thief.labels(), ["GitHub:ana"]);
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn a_locked_absent_or_silent_keyring_is_its_own_error_and_costs_no_try() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    let recovery_key = init_with_pin(&home);
    let keys = keyring.keys();

    keyring.process.signal(Signal::STOP);
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| home.unlock("4711"));
        assert_eq!(home.state(), "locked");
        waiting.join().unwrap().fails(1, "did not answer");
    });
    keyring.process.signal(Signal::CONT);
    keyring.lock();
    home.unlock("4711").fails(1, "keyring is locked");
    home.ctl_with(&["passwd", "--recovery", "--pin", "--stdin"], format!("{recovery_key}\n1234\n"))
        .fails(1, "locked");
    home.ctl(&["lock"]).ok();
    drop(keyring);
    home.unlock("4711")
        .fails(1, "no keyring is available (this vault's key is in gnome-keyring, which");
    assert_eq!(home.status()["attempts_left"], 5);

    let keyring = Keyring::start(&bus);
    home.unlock("4711").ok();
    assert_eq!(keyring.keys(), keys);
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn an_emptied_keyring_gets_a_new_key_only_through_the_recovery_key() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    let recovery_key = init_with_pin(&home);
    keyring.empty();
    home.unlock("4711").fails(1, "passwd --recovery");
    assert_eq!((keyring.keys().len(), home.status()["attempts_left"].clone()), (0, json!(5)));
    home.ctl_with(&["passwd", "--recovery", "--stdin"], format!("{recovery_key}\n1234\n")).ok();
    home.ctl(&["stop"]).ok();
    home.unlock("1234").ok();
    assert_eq!(home.labels(), ["GitHub:ana"]);
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn with_a_locked_keyring_init_takes_a_passphrase() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    keyring.lock();
    home.ctl_with(&["init", "--stdin"], PASSPHRASE).says(0, "The keyring is locked");
    assert_eq!(home.status()["methods"], json!(["passphrase"]));
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn a_passphrase_beside_the_pin_works_while_the_keyring_is_locked() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    init_with_pin(&home);
    home.ctl_with(&["passwd", "--add-passphrase", "--stdin"], "4711\n12345678\n")
        .fails(1, "digits alone");
    home.ctl_with(&["passwd", "--add-passphrase", "--stdin"], format!("4711\n{PASSPHRASE}\n")).ok();
    home.ctl_with(&["passwd", "--stdin"], "4711\n1234\n").says(0, "PIN or passphrase");
    home.ctl(&["lock"]).ok();
    keyring.lock();
    home.unlock("1234").fails(1, "keyring is locked");
    home.unlock(PASSPHRASE).ok();
    home.ctl_with(&["rekey", "--stdin"], PASSPHRASE).says(0, "The PIN does not open the new key");
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn a_vault_without_a_pin_opens_on_demand_until_it_gets_one() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    home.ctl(&["init", "--no-pin"]).ok();
    home.add(GITHUB);
    home.ctl(&["stop"]).ok();
    assert_eq!(home.state(), "locked");
    assert_eq!(home.ctl(&["get", "github"]).ok().len(), 6);

    let old_copy = with_vault(&fs::read(home.data("vault")).unwrap());
    home.ctl_with(&["passwd", "--pin", "--stdin"], "4711").ok();
    home.ctl(&["lock"]).ok();
    home.ctl(&["get", "github"]).fails(3, "locked");
    home.command(FLAUTHCTL)
        .env("FLAUTH_HOME", old_copy.data(""))
        .args(["get", "github"])
        .run()
        .fails(1, "device key");

    home.ctl_with(&["passwd", "--passphrase", "--stdin"], format!("4711\n{PASSPHRASE}\n")).ok();
    assert_eq!(
        (home.status()["methods"].clone(), keyring.keys().len()),
        (json!(["passphrase"]), 0)
    );
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn rekey_replaces_the_device_key_and_one_that_cannot_be_removed_is_reported() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    init_with_pin(&home);
    let old_keys = keyring.keys();
    let recovery_key = home.ctl_with(&["rekey", "--stdin"], "4711").ok();
    assert!(keyring.keys().len() == 1 && keyring.keys() != old_keys);
    home.ctl(&["stop"]).ok();
    home.unlock("4711").ok();

    keyring.lock();
    let to_passphrase = ["passwd", "--recovery", "--passphrase", "--stdin"];
    home.ctl_with(&to_passphrase, format!("{recovery_key}\n{PASSPHRASE}\n"))
        .says(0, "still in the keyring");
    home.ctl_with(&["rekey", "--stdin"], PASSPHRASE).ok();
    assert_eq!(home.status()["warnings"], json!([]));
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn a_locked_copy_of_a_device_key_that_was_removed_is_reported() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    init_with_pin(&home);
    copy_key_to_session_collection(&home, &keyring);
    keyring.lock();
    home.ctl_with(&["passwd", "--passphrase", "--stdin"], format!("4711\n{PASSPHRASE}\n"))
        .says(0, "still in the keyring");
}

/// That collection is not the default one, and has no password to be locked with.
fn copy_key_to_session_collection(home: &Home, keyring: &Keyring) {
    let vault = fs::read(home.data("vault")).unwrap();
    let header = header_by_the_manual(&vault).0;
    let [vault_id, key_id] =
        [&header["id"], &header["slots"][0]["device_key"]].map(|id| id.as_str().unwrap());
    home.command("secret-tool")
        .args(["store", "--label=copy", "--collection=session", "application", "flauthd"])
        .args(["vault", vault_id, "key", key_id])
        .run_with(&keyring.keys()[0])
        .ok();
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn a_key_in_a_locked_collection_that_is_not_the_default_is_not_unlocked_for_a_script() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    init_with_pin(&home);
    let (root, service) = ("/org/freedesktop/secrets", "org.freedesktop.Secret.Service");
    let session = format!("{root}/collection/session");
    bus.busctl(&[
        "call",
        "org.freedesktop.secrets",
        root,
        service,
        "SetAlias",
        "so",
        "default",
        &session,
    ])
    .ok();
    keyring.lock();
    assert!(bus.keyring_is_open());
    // An attempt to unlock it would end as a refused consent, as no dialog can open here.
    home.unlock("4711").fails(1, "the keyring is locked");
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn with_no_keyring_the_old_device_key_is_not_said_to_be_in_one() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let _keyring = Keyring::start(&bus);
    let recovery_key = init_with_pin(&home);
    let moved = with_vault(&fs::read(home.data("vault")).unwrap());
    let changed = moved
        .ctl_with(&["passwd", "--recovery", "--stdin"], format!("{recovery_key}\n{PASSPHRASE}\n"))
        .says(0, "its keyring is out of reach");
    assert!(!changed.stderr.contains("still in the keyring"));
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn a_key_in_a_keyring_that_has_given_way_to_another_is_reported_when_it_is_replaced() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    let recovery_key = init_with_pin(&home);
    keyring.empty();
    fs::write(home.data("keyring-name"), "KeePassXC").unwrap();
    home.unlock("4711").fails(1, "in KeePassXC, but gnome-keyring runs in its place");
    home.ctl_with(&["passwd", "--recovery", "--stdin"], format!("{recovery_key}\n1234\n"))
        .says(0, "its keyring is out of reach");
}

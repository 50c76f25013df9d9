//! Passphrases, the recovery key, and changing them.

use std::{fs, os::unix::fs::PermissionsExt};

use crate::support::{GITHUB, Home, PASSPHRASE, SECRET};

/// A new home that holds nothing but this vault file.
pub(crate) fn with_vault(bytes: &[u8]) -> Home {
    let home = Home::new();
    fs::write(home.data("vault"), bytes).unwrap();
    home
}

pub(crate) fn recover(home: &Home, key: &str) -> crate::support::Output {
    home.ctl_with(&["unlock", "--recovery", "--stdin"], key)
}

fn generations(home: &Home) -> Vec<Vec<u8>> {
    fs::read_dir(home.data("generations"))
        .unwrap()
        .map(|file| fs::read(file.unwrap().path()).unwrap())
        .collect()
}

#[test]
fn without_a_keyring_init_takes_a_passphrase_and_says_why() {
    let home = Home::new();
    home.ctl(&["init"]).fails(2, "--stdin");
    home.ctl_with(&["init", "--stdin"], "1234").fails(1, "8 or more");
    home.ctl_with(&["init", "--pin", "--stdin"], "1234").fails(1, "no keyring");
    home.ctl(&["init", "--no-pin"]).fails(1, "init --passphrase");
    assert_eq!(home.state(), "uninitialized");
    let keys =
        home.ctl_with(&["init", "--stdin", "--json"], PASSPHRASE).says(0, "No keyring").json();
    assert_eq!(keys["recovery_key"].as_str().unwrap().len(), 39);
    assert_eq!(home.state(), "unlocked");
}

#[test]
fn init_never_overwrites_a_vault() {
    let home = Home::with_accounts(&[GITHUB]);
    let before = fs::read(home.data("vault")).unwrap();
    home.ctl_with(&["init", "--passphrase", "--stdin"], "another passphrase")
        .fails(1, "already exists");
    assert_eq!(fs::read(home.data("vault")).unwrap(), before);
}

#[test]
fn files_are_private_and_hold_nothing_in_the_clear() {
    let home = Home::new();
    fs::set_permissions(home.data(""), fs::Permissions::from_mode(0o755)).unwrap();
    home.init();
    home.add(GITHUB);
    let mode = |name| fs::metadata(home.data(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!(["", "generations"].map(mode), [0o700; 2]);
    assert_eq!(["vault", "generations/2", "lockout", "flauthd.sock"].map(mode), [0o600; 4]);
    let vault = String::from_utf8_lossy(&fs::read(home.data("vault")).unwrap()).into_owned();
    assert!(["GitHub", SECRET, "kestrel", PASSPHRASE].iter().all(|text| !vault.contains(text)));
}

#[test]
fn a_passphrase_is_normalised_but_not_trimmed() {
    let home = Home::new();
    home.ctl_with(&["init", "--passphrase", "--stdin"], "caf\u{e9} au lait \r\n").ok();
    home.unlock("cafe\u{301} au lait ").ok();
    home.unlock("caf\u{e9} au lait").fails(4, "wrong");
}

#[test]
fn after_passwd_no_generation_opens_with_the_old_passphrase() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl_with(&["passwd", "--stdin"], format!("{PASSPHRASE}\nshort\n")).fails(1, "8 or more");
    home.ctl_with(&["passwd", "--stdin"], format!("{PASSPHRASE}\nbattery staple\n")).ok();
    let kept = generations(&home);
    assert_eq!(kept.len(), 3);
    for bytes in kept {
        let copy = with_vault(&bytes);
        copy.unlock(PASSPHRASE).fails(4, "wrong");
        copy.unlock("battery staple").ok();
    }
}

#[test]
fn the_recovery_key_sets_a_new_passphrase_however_it_is_typed() {
    let home = Home::new();
    let key = home.init();
    home.add(GITHUB);
    home.ctl(&["lock"]).ok();
    recover(&home, &"A".repeat(32)).fails(4, "wrong recovery key");
    assert_eq!(home.status()["attempts_left"], 5);
    let sloppy = key.replace('O', "0").replace('I', "1").replace('-', " ").to_lowercase();
    home.ctl_with(&["passwd", "--recovery", "--stdin"], format!("{sloppy}\nbattery staple\n")).ok();
    home.ctl(&["stop"]).ok();
    home.unlock("battery staple").ok();
    assert_eq!(home.labels(), ["GitHub:ana"]);
}

#[test]
fn rekey_voids_the_old_recovery_key_and_the_old_vault_key() {
    let home = Home::new();
    let old_key = home.init();
    home.add(GITHUB);
    let old_vault = fs::read(home.data("vault")).unwrap();
    let new_key = home.ctl_with(&["rekey", "--stdin"], PASSPHRASE).ok();
    let kept = generations(&home);
    assert!(!kept.is_empty());
    for bytes in kept {
        let copy = with_vault(&bytes);
        recover(&copy, &old_key).fails(4, "wrong recovery key");
        recover(&copy, &new_key).ok();
    }
    home.ctl(&["stop"]).ok();
    home.unlock(PASSPHRASE).ok();
    assert_eq!(home.labels(), ["GitHub:ana"]);
    let vault_key = |bytes: &[u8], key: &str| crate::formats::open_by_the_manual(bytes, key).0;
    assert_ne!(
        vault_key(&old_vault, &old_key),
        vault_key(&fs::read(home.data("vault")).unwrap(), &new_key)
    );
}

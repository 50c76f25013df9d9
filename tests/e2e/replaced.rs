//! Another vault file, or another version of it, put in the vault's place.

use std::{fs, path::PathBuf};

use flauth_proto::Event;

use crate::{
    keys::with_vault,
    support::{GITHUB, Home, PASSPHRASE, Raw},
    tokens,
};

const AWS: &str = "otpauth://totp/AWS:root?secret=MFRGGZDF";
const HOTP: &str = "otpauth://hotp/VPN?secret=NNSXG5DSMVWC2NBS&counter=5";

fn copy_vault(from: &Home, to: &Home) {
    fs::copy(from.data("vault"), to.data("vault")).unwrap();
}

fn set_aside(home: &Home) -> Vec<PathBuf> {
    let files = fs::read_dir(home.data("")).unwrap().map(|file| file.unwrap().path());
    files.filter(|path| path.to_string_lossy().contains("vault.replaced-")).collect()
}

/// An open copy of the vault, as on another machine, that has been saved this often since.
fn fork(home: &Home, saves: usize) -> Home {
    let copy = with_vault(&fs::read(home.data("vault")).unwrap());
    copy.unlock(PASSPHRASE).ok();
    (0..saves).for_each(|at| drop(copy.ctl(&["edit", "github", "--note", &at.to_string()]).ok()));
    copy
}

#[test]
fn a_vault_copied_over_a_new_open_one_is_noticed_by_the_next_command() {
    let (old, new) = (Home::with_accounts(&[GITHUB]), Home::unlocked());
    copy_vault(&old, &new);
    new.ctl(&["list"]).fails(3, "the vault file was replaced");
    assert!(new.ctl(&["doctor"]).says(1, "problem").stdout.contains("was replaced"));
    new.unlock(PASSPHRASE).ok();
    assert_eq!(new.labels(), ["GitHub:ana"]);
}

#[test]
fn a_view_that_only_listens_is_told() {
    let (old, new) = (Home::with_accounts(&[GITHUB]), Home::unlocked());
    let mut events = Raw::subscriber(&new);
    copy_vault(&old, &new);
    events.await_event(Event::Locked);
}

#[test]
fn the_same_bytes_written_again_and_a_later_version_are_no_trouble() {
    let home = Home::with_accounts(&[GITHUB]);
    fs::write(home.data("vault"), fs::read(home.data("vault")).unwrap()).unwrap();
    assert_eq!(home.labels(), ["GitHub:ana"]);
    copy_vault(&fork(&home, 2), &home);
    home.ctl(&["get", "github"]).fails(3, "something else changed its file");
    assert_eq!(home.unlock(PASSPHRASE).says(0, "").stderr, "");
}

#[test]
fn a_copy_that_was_saved_on_elsewhere_costs_no_account_and_no_counter() {
    let add: fn(&Home) = |home| home.add(AWS);
    let take_code: fn(&Home) = |home| drop(home.ctl(&["get", "vpn"]).ok());
    // As many saves there as here, and more.
    for (change, saves) in [(add, 1), (add, 7), (take_code, 2)] {
        let home = Home::with_accounts(&[GITHUB, HOTP]);
        let elsewhere = fork(&home, saves);
        change(&home);
        let ours = fs::read(home.data("vault")).unwrap();
        copy_vault(&elsewhere, &home);
        let warning = home.unlock(PASSPHRASE).says(0, "only copy").stderr.to_lowercase();
        assert!(!warning.contains("delete") && !warning.contains("remove"), "{warning}");
        let kept: Vec<_> = set_aside(&home).iter().map(|path| fs::read(path).unwrap()).collect();
        assert_eq!(kept, [ours]);
    }
}

#[test]
fn a_sound_copy_of_what_was_replaced_is_kept_where_the_newest_is_cut() {
    let home = Home::with_accounts(&[GITHUB, AWS]);
    let [sound, newest] =
        ["generations/2", "generations/3"].map(|name| fs::read(home.data(name)).unwrap());
    fs::write(home.data("generations/3"), &newest[..newest.len() - 50]).unwrap();
    copy_vault(&Home::unlocked(), &home);
    home.unlock(PASSPHRASE).ok();
    assert!(set_aside(&home).iter().any(|path| fs::read(path).unwrap() == sound));
}

#[test]
fn going_back_brings_the_tokens_back_and_meanwhile_they_get_nothing() {
    let (home, token) = tokens::with_token();
    copy_vault(&Home::unlocked(), &home);
    home.unlock(PASSPHRASE).says(0, "swap its name with `vault`");
    home.add(HOTP);
    tokens::ctl(&home, &token, &["get", "github"]).fails(9, "the vault was replaced");
    assert_eq!(tokens::grants(&home)[0]["sealed"], "");

    home.ctl(&["stop"]).ok();
    fs::rename(&set_aside(&home)[0], home.data("vault")).unwrap();
    home.unlock(PASSPHRASE).ok();
    tokens::ctl(&home, &token, &["get", "github"]).ok();
    home.ctl(&["remove", "aws", "--yes"]).ok();
    home.ctl_with(&["trash", "empty", "--stdin"], PASSPHRASE).says(0, "vault.replaced-");
}

//! Files and folders that are links, and links whose drive is away.

use std::{fs, os::unix::fs::symlink};

use crate::{
    keys::with_vault,
    support::{GITHUB, Home, PASSPHRASE},
    tokens,
};

const AWS: &str = "otpauth://totp/AWS:root?secret=MFRGGZDF";

/// Moves a file of the vault's folder to `drive/`, and leaves a relative link to it.
fn move_to_drive(home: &Home, name: &str) {
    fs::create_dir_all(home.path("drive")).unwrap();
    fs::rename(home.data(name), home.path("drive").join(name)).unwrap();
    symlink(format!("../drive/{name}"), home.data(name)).unwrap();
}

fn labels_in(home: &Home, file: &str) -> Vec<String> {
    let copy = with_vault(&fs::read(home.path(file)).unwrap());
    copy.unlock(PASSPHRASE).ok();
    copy.labels()
}

#[test]
fn saves_go_through_links_and_touch_nothing_beside_their_targets() {
    let home = Home::with_accounts(&[GITHUB]);
    tokens::create(&home, "first", &["--account", "github"]).ok();
    ["vault", "grants"].iter().for_each(|name| move_to_drive(&home, name));
    for name in ["drive/vault.new", "drive/vault.old"] {
        fs::write(home.path(name), "mine").unwrap();
    }
    home.add(AWS);
    home.ctl_with(&["rekey", "--stdin"], PASSPHRASE).ok();
    tokens::create(&home, "second", &["--account", "aws"]).ok();
    assert!(home.data("vault").is_symlink() && home.data("grants").is_symlink());
    assert_eq!(labels_in(&home, "drive/vault"), ["GitHub:ana", "AWS:root"]);
    assert_eq!(tokens::grants(&home).len(), 2);
    assert_eq!(fs::read_dir(home.path("drive")).unwrap().count(), 4);
}

#[test]
fn a_damaged_target_is_restored_through_the_link() {
    let home = Home::with_accounts(&[GITHUB]);
    move_to_drive(&home, "vault");
    fs::write(home.path("drive/vault"), "rubbish").unwrap();
    home.ctl(&["restore-vault"]).ok();
    assert!(home.data("vault").is_symlink());
    assert_eq!(labels_in(&home, "drive/vault"), ["GitHub:ana"]);
    home.ctl(&["status"]).says(0, "vault.damaged-");
}

#[test]
fn a_link_whose_drive_is_away_is_named_and_left_alone() {
    let home =
        Home::with_accounts(&[GITHUB, "otpauth://hotp/VPN?secret=NNSXG5DSMVWC2NBS&counter=5"]);
    move_to_drive(&home, "vault");
    fs::rename(home.path("drive"), home.path("unplugged")).unwrap();
    for command in ["get vpn", "unlock --stdin", "restore-vault", "init --passphrase --stdin"] {
        home.ctl_with(&command.split(' ').collect::<Vec<_>>(), PASSPHRASE)
            .fails(1, "a link to ../drive/vault, which is not there");
    }
    fs::rename(home.path("unplugged"), home.path("drive")).unwrap();
    assert_eq!(home.ctl_with(&["get", "vpn", "--stdin"], PASSPHRASE).ok(), "509518");
    assert!(home.data("vault").is_symlink());
}

#[test]
fn a_folder_behind_such_a_link_is_blamed_on_the_drive() {
    let mut home = Home::bare();
    symlink(home.path("drive"), home.path("link")).unwrap();
    for folder in ["link", "link/flauth"] {
        home.set("FLAUTH_HOME", home.path(folder));
        home.ctl(&["status"]).fails(8, "drive may be away");
    }
}

#[test]
fn a_hard_link_keeps_the_vault_as_it_was() {
    let home = Home::with_accounts(&[GITHUB]);
    fs::hard_link(home.data("vault"), home.path("snapshot")).unwrap();
    home.add(AWS);
    assert_eq!(labels_in(&home, "snapshot"), ["GitHub:ana"]);
}

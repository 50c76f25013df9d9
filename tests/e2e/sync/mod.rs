//! Sync: through a folder, a server that misbehaves on demand, and real servers.

mod automatic;
mod faults;
mod machines;
mod mock;
mod network;
mod passwords;
mod phone;
mod real_servers;
mod recovery;
mod servers;
mod setup;
mod spelling;
mod uploads;

use std::{fs, path::Path};

use flauth_otp::{backup, import::Body, uri};
use serde_json::Value;

use self::mock::Mock;
use crate::support::{FLAUTHCTL, Home, Output, PASSPHRASE, Run};

const SYNC_PASSWORD: &str = "gravel otter plum violin";
const NEW_PASSWORD: &str = "cobalt wren medlar tuba";
const WEBDAV_PASSWORD: &str = "dav pässword 7Q";
const PHONE_FILE: &str = "backup-otpauth.flauth";

/// A TOTP account whose secret follows from its name.
fn totp(name: &str) -> String {
    format!("otpauth://totp/{name}:ana?secret={}&issuer={name}", secret(name))
}

fn hotp(name: &str) -> String {
    totp(name).replace("totp", "hotp") + "&counter=0"
}

fn secret(name: &str) -> String {
    data_encoding::BASE32_NOPAD.encode(format!("{name:-<20}").as_bytes())
}

/// `sync setup` with no terminal. `env` adds to the usual passwords, or replaces them.
fn set_up_with(home: &Home, arguments: &[&str], env: &[(&str, &str)]) -> Output {
    home.command(FLAUTHCTL)
        .args(["sync", "setup", "--stdin", "--user", "ana"])
        .args(arguments)
        .env("FLAUTH_WEBDAV_PASSWORD", WEBDAV_PASSWORD)
        .env("FLAUTH_BACKUP_PASSWORD", SYNC_PASSWORD)
        .envs(env.iter().copied())
        .run_with(PASSPHRASE)
}

/// `sync password` with no terminal.
fn change_password(home: &Home, new: &str) -> Output {
    let mut command = home.command(FLAUTHCTL);
    command
        .args(["sync", "password", "--stdin"])
        .env("FLAUTH_NEW_SYNC_PASSWORD", new)
        .run_with(PASSPHRASE)
}

/// A new machine with these accounts, which has synced once.
#[track_caller]
fn machine(arguments: &[&str], uris: &[&str]) -> Home {
    let home = Home::with_accounts(uris);
    set_up_with(&home, arguments, &[]).says(0, "Sync is set up");
    home
}

#[track_caller]
fn sync(home: &Home) {
    home.ctl(&["sync"]).ok();
}

fn sync_status(home: &Home) -> Value {
    home.ctl(&["sync", "status", "--json"]).json()
}

fn warnings(home: &Home) -> String {
    home.status()["warnings"].to_string()
}

fn issuers(home: &Home) -> Vec<String> {
    let mut issuers: Vec<_> =
        home.accounts().iter().map(|a| a["issuer"].as_str().unwrap().to_owned()).collect();
    issuers.sort();
    issuers
}

fn trash(home: &Home) -> String {
    home.ctl(&["trash", "list"]).ok()
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// What the phone would upload.
fn phone_file(uris: &[&str], password: &str) -> Vec<u8> {
    let accounts: Vec<_> = uris.iter().map(|text| uri::parse(text).unwrap()).collect();
    backup::flauth(&accounts, &password.into(), backup::DEFAULT_ITERATIONS).unwrap().into()
}

/// The issuers in an encrypted phone's file, sorted.
fn on_phone(file: &[u8], password: &str) -> Vec<String> {
    let Body::Encrypted(file) = backup::read_flauth(file).unwrap() else { panic!("not encrypted") };
    let accounts = file.open(&password.into()).unwrap().into_accounts();
    let mut issuers: Vec<_> = accounts.into_iter().map(|a| a.details.issuer).collect();
    issuers.sort();
    issuers
}

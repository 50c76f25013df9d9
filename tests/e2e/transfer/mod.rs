//! Import, export, QR codes and `flauth-cli`.

mod companion;
mod corpus;
mod export;
mod import;
mod qr;

use std::{fs, os::unix::fs::PermissionsExt};

use crate::support::{FLAUTHCTL, Home, Output, PASSPHRASE, Run};

/// It opens the encrypted fixtures, and is strong enough for a backup.
const PASSWORD: &str = "gravel ötter";
const STRONG_PASSWORD: &str = "gravel ötter plum violin";

/// Copies one of the library's fixtures, which its README describes, into the home.
fn place(home: &Home, fixture: &str) {
    let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/otp/tests/fixtures");
    fs::copy(format!("{fixtures}/{fixture}"), home.path(fixture)).unwrap();
}

fn home_with(fixtures: &[&str]) -> Home {
    let home = Home::unlocked();
    fixtures.iter().for_each(|fixture| place(&home, fixture));
    home
}

/// `flauthctl` with the vault's passphrase on standard input, and a backup's password.
fn ctl_proven(home: &Home, arguments: &[&str], password: &str) -> Output {
    let mut command = home.command(FLAUTHCTL);
    command.args(arguments).arg("--stdin").env("FLAUTH_BACKUP_PASSWORD", password);
    command.run_with(PASSPHRASE)
}

fn read(home: &Home, name: &str) -> String {
    fs::read_to_string(home.path(name)).unwrap()
}

fn mode(home: &Home, name: &str) -> u32 {
    fs::metadata(home.path(name)).unwrap().permissions().mode() & 0o777
}

//! Backups that make themselves.

mod choosing;
mod going_back;
mod histories;
mod restoring;
mod troubles;
mod writing;

use std::{
    fs,
    path::{Path, PathBuf},
};

use flauth_common::backup::FileName;
use serde_json::{Value, json};

use crate::support::{FLAUTHCTL, GITHUB, Home, Output, PASSPHRASE, Run, wait_until};

pub(crate) const FOLDER: &str = "backups";
const AWS: &str = "otpauth://totp/AWS:root?secret=MFRGGZDF";

pub(crate) fn set_up(home: &Home) {
    home.ctl_with(&["backup", "setup", FOLDER, "--stdin"], PASSPHRASE).says(0, "Wrote");
}

/// With one account and its first backup. It gives the recovery key too.
pub(crate) fn backed_up() -> (Home, String) {
    let home = Home::new();
    let key = home.init();
    home.add(GITHUB);
    set_up(&home);
    (home, key)
}

/// The oldest first.
pub(crate) fn files(home: &Home) -> Vec<PathBuf> {
    let named = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry.unwrap();
        Some((FileName::parse(entry.file_name().to_str()?)?.number, entry.path()))
    };
    let mut files: Vec<_> = fs::read_dir(home.path(FOLDER)).unwrap().filter_map(named).collect();
    files.sort();
    files.into_iter().map(|(_, path)| path).collect()
}

fn import(home: &Home, path: &Path, key: &str, more: &[&str]) -> Output {
    let mut command = home.command(FLAUTHCTL);
    command.arg("import").arg(path).args(more).env("FLAUTH_BACKUP_PASSWORD", key).run()
}

/// Ends the daemon, and copies the vault's folder as a snapshot of the home would.
fn take_snapshot(home: &Home) {
    home.ctl(&["stop"]).ok();
    let _ = fs::remove_dir_all(home.path("snapshot"));
    home.command("cp").arg("-a").arg(home.data("")).arg("snapshot").run().ok();
}

/// It leaves the vault locked.
fn roll_back(home: &Home) {
    home.ctl(&["stop"]).ok();
    fs::remove_dir_all(home.data("")).unwrap();
    home.command("cp").args(["-a", "snapshot"]).arg(home.data("")).run().ok();
}

fn back_up(home: &Home, times: usize) {
    (0..times).for_each(|_| _ = home.ctl(&["backup", "now"]).ok());
}

fn newest(home: &Home) -> Vec<u8> {
    fs::read(files(home).last().unwrap()).unwrap()
}

fn status(home: &Home) -> Value {
    home.ctl(&["backup", "status", "--json"]).json()
}

/// It only looks at the folder, as asking for the status would hurry the daemon.
fn await_count(home: &Home, count: usize) {
    wait_until("a backup", || files(home).len() == count);
}

fn await_warning(home: &Home, part: &str) {
    wait_until(part, || home.status()["warnings"].to_string().contains(part));
}

fn await_no_warning(home: &Home) {
    wait_until("the warning to end", || home.status()["warnings"] == json!([]));
}

//! A folder that is away, full, read-only or hung.

use std::fs;

use super::{
    AWS, FOLDER, await_no_warning, await_warning, backed_up, files, newest, set_up, status,
};
use crate::{
    faults::SmallDisk,
    formats::open_by_the_manual,
    support::{FLAUTHD, GITHUB, Home, PASSPHRASE, Run, wait_until},
};

/// A change succeeds, and its backup's failure shows until `mend`, after which it needs no unlock.
fn assert_outlasts(home: &Home, key: &str, cause: &str, mend: impl FnOnce()) {
    home.add(AWS);
    home.ctl(&["get", "aws"]).ok();
    home.ctl(&["backup", "now"]).fails(1, cause);
    home.ctl(&["lock"]).ok();
    await_warning(home, cause);
    home.ctl(&["status"]).says(0, "the last backup failed");
    assert_eq!(status(home)["pending"], true);

    mend();
    await_no_warning(home);
    assert_eq!(home.state(), "locked");
    assert_eq!(open_by_the_manual(&newest(home), key).1["accounts"].as_array().unwrap().len(), 2);
    assert_eq!(fs::read_dir(home.path(FOLDER)).unwrap().count(), 2);
}

fn on_small_disk(home: &Home) -> (SmallDisk, String) {
    fs::create_dir(home.path(FOLDER)).unwrap();
    let disk = SmallDisk::mount(home, home.path(FOLDER));
    let key = home.init();
    home.add(GITHUB);
    set_up(home);
    (disk, key)
}

#[test]
fn a_missing_folder_is_not_made_anew() {
    let (home, key) = backed_up();
    fs::rename(home.path(FOLDER), home.path("away")).unwrap();
    assert_outlasts(&home, &key, "is not there", || {
        assert!(!home.path(FOLDER).exists());
        fs::rename(home.path("away"), home.path(FOLDER)).unwrap();
    });
}

#[test]
fn a_deleted_folder_is_noticed_with_no_change() {
    let (home, _) = backed_up();
    home.ctl(&["stop"]).ok();
    fs::remove_dir_all(home.path(FOLDER)).unwrap();
    home.unlock(PASSPHRASE).ok();
    await_warning(&home, "is not there");
}

#[test]
#[ignore = "root: needs root"]
fn an_unmounted_drive_is_no_trouble_until_there_is_a_change_and_its_bare_place_stays_empty() {
    let home = Home::new();
    let (_disk, _) = on_small_disk(&home);
    home.ctl(&["stop"]).ok();
    fs::create_dir(home.path("away")).unwrap();
    let shift = |from, to| {
        home.command("mount").args(["--bind", from, to]).run().ok();
        home.command("umount").args(["--lazy", from]).run().ok();
    };
    shift(FOLDER, "away");
    for has_change in [false, true] {
        home.unlock(PASSPHRASE).ok();
        has_change.then(|| home.add(AWS));
        home.ctl(&["stop"]).ok();
        assert_eq!(home.status()["warnings"].to_string().contains("Connect its"), has_change);
    }
    assert_eq!(fs::read_dir(home.path(FOLDER)).unwrap().count(), 0);
    shift("away", FOLDER);
    home.unlock(PASSPHRASE).ok();
    await_no_warning(&home);
    assert_eq!(files(&home).len(), 2);
}

#[test]
fn status_and_doctor_look_before_they_say_that_all_is_backed_up() {
    let (home, _) = backed_up();
    assert!(home.ctl(&["backup", "status"]).ok().contains("has every change"));
    home.ctl(&["lock"]).ok();
    fs::write(&files(&home)[0], "rot").unwrap();
    assert!(home.ctl(&["backup", "status"]).ok().contains("gone from its folder, or damaged"));
    assert_eq!(
        (&status(&home)["found"], &status(&home)["pending"]),
        (&"missing".into(), &true.into())
    );
    home.ctl(&["doctor"]).says(1, "1 problem");
    home.unlock(PASSPHRASE).ok();
    assert_eq!(status(&home)["found"], "whole");
    fs::remove_dir_all(home.path(FOLDER)).unwrap();
    assert!(home.ctl(&["doctor"]).says(1, "problem").stdout.contains("is not there"));
}

#[test]
#[ignore = "root: needs root"]
fn a_bare_place_with_earlier_backups_takes_none_and_a_folder_that_has_moved_goes_on() {
    let (home, _) = backed_up();
    let bare = files(&home);
    let disk = SmallDisk::mount(&home, home.path(FOLDER));
    set_up(&home);
    let (last, bytes) = (files(&home).remove(0), newest(&home));
    drop(disk);
    home.add(AWS);
    home.ctl(&["backup", "now"]).fails(1, "Connect its drive or, if the folder has moved");
    assert_eq!(files(&home), bare);
    fs::write(last, bytes).unwrap();
    home.ctl(&["backup", "now"]).ok();
    assert!(home.ctl(&["doctor"]).ok().contains("on the vault's own disk"));
    let _another = SmallDisk::mount(&home, home.path(FOLDER));
    home.ctl(&["backup", "now"]).fails(1, "not on the drive that it was on");
    set_up(&home);
}

#[test]
#[ignore = "root: needs root"]
fn a_full_drive_keeps_the_older_backups() {
    let home = Home::new();
    let (_disk, key) = on_small_disk(&home);
    let filler = home.path(FOLDER).join("filler");
    fs::write(&filler, vec![1; 1 << 20]).unwrap_err();
    assert_outlasts(&home, &key, "is full", || fs::remove_file(&filler).unwrap());
}

#[test]
#[ignore = "root: needs root"]
fn a_read_only_drive_is_told_of() {
    let home = Home::new();
    let (_disk, key) = on_small_disk(&home);
    let remount = |how| drop(home.command("mount").args(["-o", how, FOLDER]).run().ok());
    remount("remount,ro");
    assert_outlasts(&home, &key, "Read-only", || remount("remount,rw"));
}

#[test]
#[ignore = "root: needs root and strace"]
fn a_folder_that_hangs_delays_no_code_lock_unlock_or_exit() {
    let (home, _) = backed_up();
    home.ctl(&["stop"]).ok();
    let mut strace = home.command("strace");
    strace.args([
        "-f",
        "-o",
        "calls",
        "-e",
        "trace=openat",
        "-e",
        "inject=openat:delay_enter=999s",
    ]);
    let _daemon = home.start_daemon_as(strace.arg("-P").arg(home.path(FOLDER)).arg(FLAUTHD));
    home.unlock(PASSPHRASE).ok();
    home.add(AWS);
    wait_until("the daemon to be held in the folder", || {
        fs::read_to_string(home.path("calls")).unwrap().contains("openat(")
    });
    home.ctl(&["get", "aws"]).ok();
    home.ctl(&["lock"]).ok();
    home.unlock(PASSPHRASE).ok();
    assert_eq!((files(&home).len(), &status(&home)["pending"]), (1, &true.into()));
    home.ctl_with(&["backup", "setup", "elsewhere", "--stdin"], PASSPHRASE).ok();
    home.ctl(&["stop"]).ok();
}

//! Guessing buys five tries, whatever the guesser does to the daemon or the clock.

use std::{
    fs, thread,
    time::{Duration, Instant},
};

use flauth_proto::{Credential, Error, Event, Request, Role};

use crate::support::{GITHUB, Home, PASSPHRASE, Raw, unix_now, wait_for, wait_until};

/// A lockout that outlasts any test.
const LONG: &str = "[lock]\ngrace = '1h'\n[lockout]\nduration = '1h'";

fn locked(config: &str) -> (Home, String) {
    let home = Home::bare();
    home.configure(config);
    let recovery_key = home.init();
    home.ctl(&["lock"]).ok();
    (home, recovery_key)
}

#[test]
fn by_default_five_wrong_tries_lock_out_for_30_seconds() {
    let (home, _) = locked("");
    for left in ["4 tries left", "3 tries left", "2 tries left", "1 try left"] {
        home.unlock("wrong").fails(4, left);
    }
    let before = Instant::now();
    home.unlock("wrong").fails(4, "Locked out");
    let status = home.status();
    assert_eq!((&status["state"], &status["attempts_left"]), (&"locked_out".into(), &0.into()));
    let left = status["retry_in"].as_u64().unwrap();
    assert!(left <= 30 && left + before.elapsed().as_secs() >= 30, "{left}");
    home.unlock(PASSPHRASE).fails(5, "too many wrong tries. Try again in");
    home.ctl(&["get", "github"]).fails(5, "locked out");
}

#[test]
fn a_lockout_ends_by_itself_and_the_next_unlock_tells_of_its_tries() {
    let (home, _) = locked("[lockout]\nduration = '1s'");
    (0..5).for_each(|_| drop(home.unlock("wrong").fails(4, "wrong passphrase")));
    wait_until("the lockout to end", || home.state() == "locked");
    home.unlock(PASSPHRASE).says(0, "5 failed tries");
    assert_eq!(home.status()["attempts_left"], 5);
}

#[test]
fn twenty_parallel_guesses_get_five_checks() {
    let (home, recovery_key) = locked(LONG);
    let mut codes: Vec<i32> = thread::scope(|scope| {
        let guesses: Vec<_> = (0..20).map(|_| scope.spawn(|| home.unlock("wrong").code)).collect();
        guesses.into_iter().map(|guess| guess.join().unwrap()).collect()
    });
    codes.sort();
    assert_eq!(codes, [[4; 5], [5; 5], [5; 5], [5; 5]].concat());
    home.ctl_with(&["unlock", "--recovery", "--stdin"], recovery_key).says(0, "5 failed tries");
}

#[test]
fn a_try_is_on_disk_before_it_is_checked() {
    let (home, _) = locked(LONG);
    let record = || fs::read(home.data("lockout")).unwrap();
    let before = record();
    // Even the right passphrase is first recorded as wrong, which is what `kill -9` would leave.
    let during = wait_for("a try to be seen on disk", || {
        thread::scope(|scope| {
            let unlocking = scope.spawn(|| home.unlock(PASSPHRASE).ok());
            while !unlocking.is_finished() {
                let bytes = record();
                if bytes != before && bytes == record() {
                    return Some(bytes);
                }
                thread::sleep(Duration::from_millis(1));
            }
            None
        })
    });
    home.kill_daemon();
    fs::write(home.data("lockout"), during).unwrap();
    assert_eq!(home.status()["attempts_left"], 4);
}

#[test]
fn killing_the_daemon_and_loosening_the_settings_buys_nothing() {
    let (home, _) = locked(LONG);
    home.configure("[lockout]\nattempts = 100\nduration = '1s'");
    for _ in 0..5 {
        home.unlock("wrong").fails(4, "wrong passphrase");
        home.kill_daemon();
    }
    home.unlock(PASSPHRASE).fails(5, "locked out");
    assert!(
        home.status()["retry_in"].as_u64().is_some_and(|seconds| (3000..=3600).contains(&seconds))
    );
}

#[test]
fn every_command_shares_the_tries_and_a_lockout_locks_an_open_vault() {
    let (home, _) = locked(LONG);
    home.unlock(PASSPHRASE).ok();
    home.add(GITHUB);
    for command in [&["passwd"][..], &["rekey"], &["edit", "github", "--digits", "8"], &["unlock"]]
    {
        home.ctl_with(&[command, &["--stdin"]].concat(), "wrong\nnew passphrase\n")
            .fails(4, "left");
    }
    assert_eq!(home.state(), "unlocked");
    let export = Request::Export { credential: Credential::Typed("wrong".into()), target: None };
    assert!(matches!(
        Raw::connect(&home, Role::Owner).request(&export),
        Err(Error::WrongPin { attempts_left: 0, .. })
    ));
    home.ctl(&["get", "github"]).fails(5, "locked out");
}

#[test]
fn the_second_round_is_twice_as_long_and_its_end_is_announced() {
    let (home, _) = locked("[lockout]\nattempts = 1\nduration = '2s'");
    // A lockout starts before its try is checked, so a slow check may outlast one this short.
    home.unlock("wrong").fails(4, "wrong passphrase");
    wait_until("the lockout to end", || home.state() == "locked");
    let (mut events, started) = (Raw::subscriber(&home), Instant::now());
    home.unlock("wrong").fails(4, "wrong passphrase");
    while home.state() != "locked" {
        events.await_event(Event::StatusChanged);
    }
    assert!(started.elapsed().as_secs() >= 4);
}

#[test]
fn a_damaged_record_costs_one_lockout_and_no_more() {
    let (home, _) = locked("");
    home.kill_daemon();
    fs::write(home.data("lockout"), [0xff; 512]).unwrap();
    home.unlock(PASSPHRASE).fails(5, "locked out");
    wait_until("the lockout to end", || home.state() == "locked");
    home.unlock(PASSPHRASE).ok();
}

#[test]
fn a_lockout_for_a_cut_record_says_so_across_a_restart() {
    let (home, recovery_key) = locked("");
    home.kill_daemon();
    let record = fs::read(home.data("lockout")).unwrap();
    fs::write(home.data("lockout"), &record[..100]).unwrap();
    for command in [&["unlock", "--stdin"][..], &["get", "github"]] {
        let message = home.ctl_with(command, PASSPHRASE).fails(5, "lockout was damaged").stderr;
        assert!(!message.contains("wrong tries"), "{message}");
        home.ctl(&["status"]).says(0, "lockout was damaged");
        home.kill_daemon();
    }
    home.ctl_with(&["unlock", "--recovery", "--stdin"], recovery_key).ok();
    assert_eq!(home.ctl(&["status"]).stderr, "");
}

#[test]
fn a_record_that_was_out_of_reach_for_a_while_still_counts() {
    let (home, _) = locked(LONG);
    (0..5).for_each(|_| drop(home.unlock("wrong")));
    home.kill_daemon();
    fs::rename(home.data("lockout"), home.path("record")).unwrap();
    fs::create_dir(home.data("lockout")).unwrap();
    home.unlock(PASSPHRASE).fails(1, "cannot read the record of wrong tries");
    fs::remove_dir(home.data("lockout")).unwrap();
    fs::rename(home.path("record"), home.data("lockout")).unwrap();
    home.unlock(PASSPHRASE).fails(5, "too many wrong tries");
    assert!(home.status()["retry_in"].as_u64().is_some_and(|seconds| seconds > 3000));
}

#[test]
fn a_try_that_cannot_be_recorded_is_not_checked() {
    let (home, recovery_key) = locked(LONG);
    fs::remove_file(home.data("lockout")).unwrap();
    fs::create_dir(home.data("lockout")).unwrap();
    home.unlock(PASSPHRASE).fails(1, "cannot record the try");
    home.ctl_with(&["unlock", "--recovery", "--stdin"], recovery_key).ok();
}

#[test]
#[ignore = "system: needs faketime"]
fn moving_the_wall_clock_changes_neither_grace_nor_lockout() {
    let mut home = Home::bare();
    home.configure(LONG);
    home.set("FAKETIME_TIMESTAMP_FILE", home.path("clock"));
    let start = || home.start_daemon_faking(&[("FAKETIME_NO_CACHE", "1")]);
    let move_clock = |offset: &str| fs::write(home.path("clock"), offset).unwrap();
    let nearly_an_hour =
        |field: &str| home.status()[field].as_u64().is_some_and(|s| (3000..=3600).contains(&s));
    move_clock("+0");
    let daemon = start();
    home.init();
    home.add(GITHUB);

    for offset in ["-2d", "+2d"] {
        move_clock(offset);
        assert!(nearly_an_hour("locks_in"));
        let code_time =
            home.ctl(&["get", "github", "--json"]).json()["valid_from"].as_u64().unwrap();
        assert!(code_time.abs_diff(unix_now()) > 100_000, "the clock did not move");
    }
    (0..5).for_each(|_| drop(home.unlock("wrong").fails(4, "wrong")));
    move_clock("+9d");
    assert!(nearly_an_hour("retry_in"));
    drop(daemon);
    for offset in ["+20d", "-20d"] {
        move_clock(offset);
        let _daemon = start();
        assert!(nearly_an_hour("retry_in"));
    }
}

#[test]
fn failed_tries_are_reported_once_whatever_command_unlocked_first() {
    let (home, _) = locked(LONG);
    home.unlock("wrong");
    home.ctl_with(&["backup", "setup", "backups", "--stdin"], PASSPHRASE).ok();
    assert_eq!(home.status()["attempts_left"], 5);
    home.ctl_with(&["passwd", "--stdin"], format!("{PASSPHRASE}\n{PASSPHRASE}\n"))
        .says(0, "1 failed try");
    assert_eq!(home.unlock(PASSPHRASE).stderr, "");
}

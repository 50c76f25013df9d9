//! The grace, the lock, and a daemon that comes and goes.

use std::{fs, thread, time::Duration};

use super::{LASTING, lasting_code};
use crate::{
    desktop::{desk::at_desk, rig::selected},
    fingerprint::Reader,
    keyring::init_with_pin,
    support::{Bus, GITHUB, Home, Keyring, Memory, PASSPHRASE, Process, SECRET, Seat, wait_until},
};

/// Waits for a stretch in which none of its threads wakes.
fn await_sleep(window: &Process) {
    let switches = || {
        let tasks = fs::read_dir(format!("/proc/{}/task", window.0.id())).unwrap().flatten();
        let status: String =
            tasks.flat_map(|it| fs::read_to_string(it.path().join("status"))).collect();
        status.lines().filter(|line| line.contains("ctxt_switches")).collect::<String>()
    };
    wait_until("the window to sleep", || {
        let before = switches();
        thread::sleep(Duration::from_millis(2500));
        switches() == before
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn the_grace_starts_with_the_loss_of_the_focus_and_a_form_comes_back_without_its_secret() {
    at_desk(Home::with_accounts(&[LASTING]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        home.keys("ctrl+n");
        desk.press("Type the setup key");
        desk.type_into("Service", &format!("Finch\tana\t{SECRET}"));
        desk.await_text(SECRET);
        wait_until("the hold on the vault", || home.status()["locks_in"].is_null());
        home.configure("[lock]\ngrace = '1s'");
        thread::sleep(Duration::from_secs(2));
        assert_eq!(home.state(), "unlocked");

        let field = home.open_field();
        desk.await_text("Flauth is locked");
        assert!(!desk.has("Finch") && !desk.has(SECRET));
        drop(field);
        home.configure("[lock]\ngrace = '1h'");
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
        assert_eq!(desk.read_focus("Service").text, "Finch");
        assert_eq!(desk.tab_to("Setup key").text, "");
    });
}

#[test]
#[ignore = "root: needs a desk and root"]
fn a_lock_leaves_no_name_code_or_passphrase_in_its_memory_even_when_minimised() {
    let home = Home::with_accounts(&[LASTING]);
    home.ctl(&["edit", "zebra", "--note", "spare-code-7731", "--group", "Menagerie"]).ok();
    home.ctl(&["lock"]).ok();
    at_desk(home, |desk| {
        let (home, window, code) = (desk.home, desk.start(&[]), lasting_code());
        let grouped = format!("{} {}", &code[..3], &code[3..]);
        let private =
            ["Zebra", "Menagerie", "spare-code", "MFRGGZDFMZTWQ2LL", PASSPHRASE, &code, &grouped];
        let held = || {
            let memory = Memory::of(home, window.0.id());
            private.into_iter().filter(|text| memory.holds(text)).collect::<Vec<_>>()
        };
        for is_minimised in [false, true] {
            desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
            if !is_minimised {
                desk.type_into("Search", "Zebra\n");
                desk.await_toast("Copied the code");
                home.keys("ctrl+e");
                desk.await_focus("Service");
                desk.tab_to("Show the QR code");
            }
            desk.await_focus("Show the QR code");
            home.keys("Return");
            desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
            desk.await_text("can make your codes");
            if is_minimised {
                home.keys("Escape");
                desk.await_focus("Show the QR code");
                home.keys("Escape");
                desk.type_into("Search", "Zebra");
                desk.await_text("Zebra (zoe), ");
                desk.on_window(&["windowminimize", "--sync"]);
            }
            assert!(held().contains(&"Zebra"));
            home.ctl(&["lock"]).ok();
            desk.await_gone("Zebra");
            desk.await_that("the memory to be wiped", |_| held().is_empty().then_some(()));
        }
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn it_does_not_wake_while_minimised_or_locked_and_the_first_key_after_that_counts() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let (home, window) = (desk.home, desk.open_list());
        desk.await_text("GitHub (ana), ");
        desk.on_window(&["windowminimize", "--sync"]);
        await_sleep(&window);
        desk.on_window(&["windowactivate", "--sync"]);
        desk.await_focus("Search");
        home.keys("ctrl+l");
        desk.await_focus("Passphrase");
        await_sleep(&window);
        home.type_line(PASSPHRASE);
        desk.type_into("Search", "git");
        desk.await_rows(&["GitHub"]);
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn wrong_tries_are_counted_and_a_lockout_ends() {
    let home = Home::with_accounts(&[GITHUB]);
    home.configure("[lock]\ngrace = '1h'\n[lockout]\nattempts = 2\nduration = '12s'");
    home.unlock(PASSPHRASE).ok();
    home.ctl(&["lock"]).ok();
    at_desk(home, |desk| {
        let _window = desk.start(&[]);
        desk.type_into("Passphrase", "\nwrong horse 42\n");
        desk.await_text("Wrong passphrase. 1 try left.");
        desk.type_into("Passphrase", "wrong horse 43\n");
        desk.await_text("Too many wrong tries. Try again in ");
        desk.await_gone("Too many wrong tries");
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
        desk.await_toast("Wrong tries since the last unlock: 2");
        desk.await_rows(&["GitHub"]);
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn a_lockout_counts_down_here_and_in_the_picker() {
    let home = Home::bare();
    home.configure("[lockout]\nattempts = 1\nduration = '1h'");
    home.init();
    home.ctl(&["lock"]).ok();
    home.unlock("wrong horse 42");
    assert_eq!(home.state(), "locked_out");
    at_desk(home, |desk| {
        for arguments in [&[][..], &["pick"]] {
            let window = desk.start(arguments);
            desk.await_change("Too many wrong tries. Try again in ");
            drop(window);
            desk.await_closed();
        }
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn it_outlives_the_daemon_and_follows_the_next() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        home.kill_daemon();
        desk.await_text("Flauth has stopped");
        assert!(!desk.has("GitHub"));
        desk.choose("Start");
        desk.await_focus("Passphrase");
        home.ctl(&["stop"]).ok();
        desk.await_text("Flauth has stopped");
        home.unlock(PASSPHRASE).ok();
        desk.await_text("GitHub (ana), ");
        wait_until("the hold on the vault", || home.status()["locks_in"].is_null());
    });
}

#[test]
#[ignore = "window: needs a desk, gnome-keyring and python3-dbusmock"]
fn a_finger_unlocks_it() {
    at_desk(Home::new(), |desk| {
        let (home, system) = (desk.home, Bus::system(desk.home));
        let (_keyring, mut reader) = (Keyring::start(desk.bus), Reader::start(&system));
        init_with_pin(home);
        home.unlock("4711").ok();
        let _window = desk.open_list();
        desk.open_setting("Security");
        desk.press("Fingerprint");
        desk.press("Turn on");
        desk.type_into("PIN", "4711\n");
        desk.await_toast("The way in is changed.");
        home.keys("ctrl+l");
        desk.press("Use a fingerprint");
        reader.touch("verify-no-match");
        desk.await_text("did not match");
        desk.press("Use a fingerprint");
        reader.touch("verify-match");
        desk.await_text("Ways in");
    });
}

#[test]
#[ignore = "window: needs a desk and xclip"]
fn a_typed_passphrase_cannot_be_copied_or_selected_out_of_its_field() {
    let home = Home::unlocked();
    home.ctl(&["lock"]).ok();
    at_desk(home, |desk| {
        let (home, _window) = (desk.home, desk.start(&[]));
        desk.type_into("Passphrase", PASSPHRASE);
        let [x, y] = desk.read_focus("Passphrase").middle.map(|at| at.to_string());
        desk.on_window(&["mousemove", "--window", "%1", &x, &y]);
        home.xdotool(&["click", "--repeat", "3", "--delay", "60", "1"]);
        home.keys("ctrl+a ctrl+c ctrl+x ctrl+Insert shift+Delete Return");
        desk.await_text("No accounts yet");
        for selection in ["primary", "clipboard"] {
            assert_eq!(selected(home, selection), "");
        }
    });
}

//! From the first key to the choice.

use rustix::process::{Pid, Signal, kill_process};

use super::{MAIL, VPN, code_of, pick};
use crate::{
    desktop::{
        HASTY, STEADY, STEADY_CODES,
        desk::{Desk, at_desk},
    },
    fingerprint::Reader,
    keyring::init_with_pin,
    support::{Bus, GITHUB, Home, Keyring, PASSPHRASE, Seat, codes_since, unix_now},
};

fn locked(uris: &[&str]) -> Home {
    let home = Home::with_accounts(uris);
    home.ctl(&["lock"]).ok();
    home
}

/// All of it before the daemon answers, however slow the typing is here.
fn type_ahead(desk: &Desk, keys: &str, search: &str) {
    let daemon = Pid::from_raw(desk.home.status()["pid"].as_i64().unwrap() as i32).unwrap();
    kill_process(daemon, Signal::STOP).unwrap();
    desk.home.type_text(keys);
    // What follows the last Enter shows that it has been taken.
    desk.home.type_text(" ");
    desk.await_that("the search", |seen| {
        seen.into_iter().find(|it| it.text == format!("{search} "))
    });
    kill_process(daemon, Signal::CONT).unwrap();
}

#[test]
#[ignore = "window: needs a desk"]
fn no_key_is_lost_in_the_unlock_and_the_last_used_comes_first() {
    at_desk(locked(&[GITHUB, MAIL, VPN]), |desk| {
        let (home, field) = (desk.home, desk.home.open_field());
        let mut picker = pick(desk, "Passphrase");
        type_ahead(desk, &format!("{PASSPHRASE}\nvp\n"), "vp");
        assert!(picker.wait().success());
        assert_eq!(field.await_text(6), code_of(VPN));

        let mut picker = pick(desk, "Search");
        desk.await_rows(&["VPN", "Mail", "GitHub"]);
        home.keys("Down shift+Return");
        assert!(picker.wait().success());
        field.await_focus(true);
        assert_eq!((field.clipboard(), field.text()), (code_of(MAIL), code_of(VPN)));
        assert_eq!(field.events("submitted").len(), 0);
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn typing_on_after_a_wrong_passphrase_costs_no_more_tries_and_a_lockout_ends() {
    let home = Home::with_accounts(&[VPN]);
    home.configure("[lock]\ngrace = '1h'\n[lockout]\nattempts = 2\nduration = '12s'");
    home.unlock(PASSPHRASE).ok();
    home.ctl(&["lock"]).ok();
    at_desk(home, |desk| {
        let (home, field, _picker) = (desk.home, desk.home.open_field(), pick(desk, "Passphrase"));
        home.type_text("wrong horse 42\nv");
        desk.await_text("Wrong passphrase. 1 try left.");
        desk.type_into("Passphrase", "p");
        // The field must have held something, for its emptiness to show that Enter was taken.
        desk.await_text("●");
        home.keys("Return");
        desk.await_that("the field", |seen| {
            seen.into_iter()
                .find(|it| it.is_focused && it.name == "Passphrase" && it.text.is_empty())
        });
        assert_eq!(home.status()["attempts_left"], 1);
        desk.type_into("Passphrase", "wrong horse 43\n");
        desk.await_text("Too many wrong tries. Try again in ");
        desk.await_text("Flauth is locked");
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
        desk.await_text("Wrong tries since the last unlock: 2");
        // Undo must not bring the passphrase into the search.
        home.keys("ctrl+z ctrl+z v Return");
        assert_eq!(field.await_text(6), code_of(VPN));
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn no_hotp_code_is_used_up_unless_it_is_chosen() {
    let other = "otpauth://hotp/Bakery:ana?secret=MFRGGZDFMZTWQ2LN&counter=0";
    at_desk(locked(&[STEADY, other]), |desk| {
        let (home, field) = (desk.home, desk.home.open_field());
        // A bounce of Enter, and then letters that fit two accounts, all before any list shows.
        let mut picker = pick(desk, "Passphrase");
        type_ahead(desk, &format!("{PASSPHRASE}\n\nba\n"), "ba");
        desk.await_rows(&["Bank", "Bakery"]);
        home.keys("Escape");
        assert!(picker.wait().success());
        field.await_focus(true);

        let mut picker = pick(desk, "Search");
        let elsewhere = home.open_field();
        assert!(picker.wait().success());
        assert_eq!((field.text(), &home.accounts()[0]["counter"]), (String::new(), &0.into()));

        let _picker = pick(desk, "Search");
        home.type_line("ban");
        assert_eq!(elsewhere.await_text(6), STEADY_CODES[0]);
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn a_code_near_its_end_is_waited_out_visibly() {
    at_desk(Home::with_accounts(&[HASTY]), |desk| {
        let (home, field) = (desk.home, desk.home.open_field());
        // A slow machine may miss the last third of a period, and then tries again.
        for round in 1.. {
            let mut picker = pick(desk, "Search");
            crate::support::wait_until("the end of a code", || unix_now() % 6 == 4);
            let since = unix_now();
            home.keys("Return");
            let has_waited = desk.await_that("the wait or the code", |seen| {
                let waits = seen.iter().any(|it| it.name.starts_with("A fresh code comes in"));
                (waits || field.text().len() == 6 * round).then_some(waits)
            });
            assert!(picker.wait().success());
            let typed = field.await_text(6 * round).split_off(6 * round - 6);
            if has_waited {
                return assert!(codes_since(HASTY, since)[1..].contains(&typed));
            }
            assert!(round < 8, "it never waited");
        }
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
        home.add(VPN);
        home.ctl_with(&["fingerprint", "enable", "--stdin"], "4711").ok();
        home.ctl(&["lock"]).ok();
        let (field, _picker) = (home.open_field(), pick(desk, "PIN"));
        desk.await_text("Touch the fingerprint reader");
        home.type_text("47");
        desk.await_text("●●");
        reader.touch("verify-match");
        assert_eq!(desk.read_focus("Search").text, "");
        home.type_line("vp");
        assert_eq!(field.await_text(6), code_of(VPN));
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn with_no_vault_it_leads_to_the_window() {
    at_desk(Home::new(), |desk| {
        let _picker = pick(desk, "Search");
        desk.await_text("Flauth is not set up yet.");
        desk.home.keys("Return");
        desk.await_text("Welcome to Flauth");
    });
}

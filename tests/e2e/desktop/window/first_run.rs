//! Making a vault, and getting back into one.

use std::fs;

use crate::{
    desktop::desk::{Desk, at_desk},
    support::{
        GITHUB, Home, Keyring, PASSPHRASE, Run, SECRET, Seat, WINDOW, codes_since, unix_now,
        wait_until,
    },
};

pub(super) fn choose_passphrase(desk: &Desk, passphrase: &str) {
    desk.await_focus("Use a passphrase");
    desk.home.keys("Return");
    desk.type_into("New passphrase", &format!("{passphrase}\t\t{passphrase}\n"));
}

pub(super) fn shown_key(desk: &Desk) -> String {
    desk.await_focus("I have kept it");
    desk.read_text("Recovery key").name.replace('\n', "-")
}

fn recovers_with(home: &Home, key: &str) -> bool {
    home.ctl(&["lock"]).ok();
    home.ctl_with(&["unlock", "--recovery", "--stdin"], key).code == 0
}

#[test]
#[ignore = "window: needs a desk"]
fn with_no_keyring_keys_alone_lead_from_nothing_to_a_first_code() {
    at_desk(Home::new(), |desk| {
        let (home, _window, since) = (desk.home, desk.start(&[]), unix_now());
        desk.await_text("safe only with a keyring");
        assert!(!desk.has("Use a PIN"));
        choose_passphrase(desk, "short");
        desk.await_text("needs 8 or more characters");
        desk.type_into("New passphrase", " and long\n");
        desk.await_text("The two differ");
        desk.type_into("Once more", "short and long\n");
        desk.await_text("could be guessed");
        desk.choose("Use it anyway");

        let key = shown_key(desk);
        home.keys("Return");
        desk.type_into("Recovery key", &format!("{}\n", &key[..key.len() - 1]));
        desk.await_text("That differs from the key");
        desk.type_into("Recovery key", &format!("{}\n", key[key.len() - 1..].to_lowercase()));

        desk.await_focus("Add an account");
        home.keys("Return");
        desk.await_focus("Scan the screen");
        desk.choose("Type the setup key");
        desk.type_into("Service", &format!("GitHub\tana\t{}1\n", &SECRET[..15]));
        desk.await_text("Character 16 cannot be part of a setup key");
        desk.await_focus("Setup key");
        home.keys("BackSpace s Return");
        let row = desk.read_text("GitHub (ana), ");
        assert!(codes_since(GITHUB, since).contains(&row.code().unwrap()), "{row:?}");
        assert!(row.name.contains(", next "), "{row:?}");
        desk.choose("Done");
        desk.await_text("Almost done");
        desk.choose("Done");
        desk.await_rows(&["GitHub"]);
        assert!(!desk.has("recovery key"));
        assert!(recovers_with(home, &key));
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn a_recovery_key_that_was_never_checked_is_missed_until_it_is_replaced() {
    at_desk(Home::new(), |desk| {
        let (home, _window) = (desk.home, desk.start(&[]));
        choose_passphrase(desk, PASSPHRASE);
        let lost = shown_key(desk);
        home.ctl(&["lock"]).ok();
        desk.await_focus("Passphrase");
        assert!(!desk.has(&lost[..9]));
        home.type_line(PASSPHRASE);
        desk.press("Not now");
        desk.press("Done");
        desk.await_text("No accounts yet");
        desk.await_text("may not have kept your recovery key");

        desk.press("Check your copy");
        desk.press("I do not have it");
        desk.press("Get a new key");
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
        let key = shown_key(desk);
        // A link waits its turn, and a lock then takes both away.
        home.command(WINDOW).arg(GITHUB).run().ok();
        assert_eq!(shown_key(desk), key);
        home.ctl(&["lock"]).ok();
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
        desk.press("Check your copy");
        desk.type_into("Recovery key", &format!("{lost}\n"));
        desk.await_text("not this vault's recovery key");
        desk.await_focus("Recovery key");
        home.keys("ctrl+a");
        home.type_line(&key);
        desk.await_text("Your copy is right");
        desk.press("Done");
        desk.await_focus("Search");
        assert!(!desk.has("recovery key"));
        assert!(!recovers_with(home, &lost) && recovers_with(home, &key));
    });
}

#[test]
#[ignore = "window: needs a desk and gnome-keyring"]
fn a_keyring_that_has_lost_its_key_leads_to_the_recovery_key_and_a_new_pin() {
    at_desk(Home::new(), |desk| {
        let (home, keyring) = (desk.home, Keyring::start(desk.bus));
        let key = home.ctl_with(&["init", "--pin", "--stdin"], "4711").ok();
        home.add(GITHUB);
        home.ctl(&["lock"]).ok();
        keyring.empty();
        let _window = desk.start(&[]);
        desk.type_into("PIN", "4711\n");
        desk.await_text("no longer holds this vault's key");
        desk.choose("Use the recovery key");
        desk.type_into("Recovery key", "AAAA\n");
        desk.await_text("not this vault's recovery key");
        desk.await_focus("Recovery key");
        home.keys("ctrl+a");
        home.type_line(&key);
        desk.await_focus("Use a PIN");
        home.keys("Return");
        desk.type_into("New PIN", "2468\n2468\n");
        desk.await_rows(&["GitHub"]);
        home.ctl(&["lock"]).ok();
        home.unlock("2468").ok();
    });
}

#[test]
#[ignore = "window: needs a desk and gnome-keyring"]
fn a_vault_without_a_pin_opens_with_the_window_and_stays_shut_after_lock() {
    at_desk(Home::new(), |desk| {
        let (home, _keyring) = (desk.home, Keyring::start(desk.bus));
        home.ctl(&["init", "--no-pin"]).ok();
        home.add(GITHUB);
        home.ctl(&["lock"]).ok();
        let _window = desk.open_list();
        home.keys("ctrl+l");
        desk.await_focus("Unlock");
        assert_eq!(home.state(), "locked");
        home.keys("Return");
        desk.await_rows(&["GitHub"]);
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn a_damaged_vault_goes_back_to_its_last_good_copy() {
    at_desk(Home::with_accounts(&[GITHUB, super::SHOP]), |desk| {
        let home = desk.home;
        home.ctl(&["stop"]).ok();
        fs::write(home.data("vault"), "not a vault").unwrap();
        let _window = desk.start(&[]);
        desk.await_text("The vault's file is damaged");
        desk.choose("Go back to that copy");
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
        desk.await_text("GitHub (ana)");
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn renaming_the_folder_that_it_names_also_leads_to_a_new_vault() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let home = desk.home;
        home.ctl(&["lock"]).ok();
        let mut window = desk.start(&[]);
        desk.press("Forgot it?");
        desk.press("I do not have it");
        let folder = desk.read_text("The vault's folder").name;
        home.keys("ctrl+w");
        assert!(window.wait().success());
        let old = home.status()["pid"].to_string();
        fs::rename(&folder, home.path("kept")).unwrap();
        let _window = desk.start(&[]);
        desk.await_text("Welcome to Flauth");
        wait_until("the old daemon to go", || {
            !fs::read_to_string(format!("/proc/{old}/stat"))
                .is_ok_and(|stat| !stat.contains(") Z "))
        });
    });
}

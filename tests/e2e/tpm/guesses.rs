//! What a guesser gets, and a chip that does not check the PIN.

use std::{fs, os::unix::fs::PermissionsExt};

use super::{PIN, assert_opens, beside_chip, enable, status};
use crate::{
    formats::open_by_the_manual,
    keys::recover,
    support::{FLAUTHD, Home, Memory, Swtpm},
};

/// As a thief would, who can reset all that is in files.
fn guess_past_the_lockout(home: &Home) -> String {
    home.kill_daemon();
    let _ = fs::remove_file(home.data("lockout"));
    home.unlock("0000").fails(4, "wrong PIN").stderr
}

fn arm_again(home: &Home, key: &str) {
    home.ctl_with(&["passwd", "--recovery", "--stdin"], format!("{key}\n{PIN}\n")).ok();
    assert_eq!(status(home)["tries_left"], 20);
    assert_opens(home, PIN);
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn twenty_guesses_end_the_pin_with_warning_and_never_touch_the_chips_own_lockout() {
    beside_chip(|home, chip, _| {
        let key = enable(home);
        home.unlock("0000").fails(4, "4 tries left");
        assert_eq!(status(home)["tries_left"], 19);
        assert_opens(home, PIN);

        for left in (0..20).rev() {
            let told = guess_past_the_lockout(home);
            let warning = if left == 0 { "no more".into() } else { format!("Tries left: {left}.") };
            assert_eq!(told.contains(&warning), left <= 15, "{told}");
            assert_eq!(told.contains("2 tries left"), left == 2, "{told}");
            assert_eq!(
                told.contains("refuses the PIN for good"),
                (1..=4).contains(&left),
                "{told}"
            );
            assert_eq!(told.contains("a wait of"), left > 4, "{told}");
        }
        assert!(chip.tool("getcap properties-variable").contains("LOCKOUT_COUNTER: 0x0\n"));
        chip.tool("dictionarylockout --clear-lockout");
        drop(chip);
        let chip = Swtpm::start(home, "chip");
        home.unlock(PIN).fails(1, "takes this PIN no more").says(1, "passwd --recovery");

        arm_again(home, &key);
        assert_eq!((chip.indices().len(), &home.status()["warnings"]), (1, &serde_json::json!([])));
    });
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn each_fault_of_the_chip_is_its_own_error_and_costs_no_try() {
    beside_chip(|home, chip, _| {
        let key = enable(home);
        // One more would start a lockout.
        (0..4).for_each(|_| _ = home.unlock("0000").fails(4, "wrong PIN"));
        let assert_refused = |cause| {
            for pin in [PIN, "0000"] {
                home.unlock(pin).fails(1, cause).says(1, "--recovery");
            }
            home.kill_daemon();
            assert_eq!(home.status()["attempts_left"], 1);
            let told = home.ctl(&["status"]).ok();
            let may_work = ["no TPM answers", "owner's password"].contains(&cause);
            assert!(told.contains(if may_work { "are unknown" } else { "no more" }), "{told}");
            assert!(home.ctl(&["doctor"]).stdout.contains(cause));
        };
        drop(chip);
        assert_refused("no TPM answers");
        let other = Swtpm::start(home, "another");
        assert_refused("is another one");
        drop(other);
        let chip = Swtpm::start(home, "chip");
        assert_eq!(status(home)["tries_left"], 16);
        chip.tool("evictcontrol -C owner -c 0x81000001");
        chip.tool("changeauth -c owner hunter2");
        assert_refused("owner's password");
        chip.tool("changeauth -c owner -p hunter2");
        chip.tool(&format!("nvundefine {}", chip.indices()[0]));
        assert_refused("counter is gone");
        chip.tool("clear");
        assert_refused("was cleared");
        arm_again(home, &key);
    });
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn what_cannot_be_a_pin_costs_the_lockout_a_try_and_the_chip_none() {
    beside_chip(|home, _chip, _| {
        enable(home);
        home.unlock("the old passphrase").fails(4, "4 tries left");
        home.unlock("471").fails(4, "3 tries left");
        assert_eq!(status(home)["tries_left"], 20);
        assert_eq!(home.status()["warnings"], serde_json::json!([]));
    });
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn the_pin_outlives_an_owners_password() {
    beside_chip(|home, chip, _| {
        enable(home);
        chip.tool("changeauth -c owner hunter2");
        home.unlock("0000").fails(4, "tries left are unknown");
        assert_opens(home, PIN);
        assert!(home.ctl(&["tpm", "status"]).ok().contains("hides how many tries"));
    });
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn on_a_full_chip_the_recovery_key_frees_our_counter_and_a_refusal_leaves_no_key() {
    beside_chip(|home, chip, keyring| {
        let key = enable(home);
        chip.fill();
        home.ctl_with(&["rekey", "--stdin"], PIN).fails(1, "beside the PIN's own");
        assert_eq!(keyring.keys().len(), 1);
        assert_opens(home, PIN);
        arm_again(home, &key);
    });
}

#[test]
#[ignore = "root: needs root, swtpm and gnome-keyring"]
fn a_chip_that_is_closed_to_the_user_names_the_group() {
    beside_chip(|home, _chip, _| {
        let key = enable(home);
        home.ctl(&["stop"]).ok();
        fs::set_permissions(home.path("tpm"), fs::Permissions::from_mode(0o000)).unwrap();
        // Without this capability, file modes bind root too.
        let _daemon = home.start_daemon_as(
            home.command("setpriv").args(["--bounding-set=-dac_override", FLAUTHD]),
        );
        home.unlock(PIN).fails(1, "group `tss`");
        assert_eq!(home.status()["attempts_left"], 5);
        recover(home, &key).ok();
    });
}

#[test]
#[ignore = "root: needs root, swtpm and gnome-keyring"]
fn a_locked_daemon_keeps_neither_the_pin_nor_the_vault_key() {
    beside_chip(|home, _chip, keyring| {
        let pin = "90210471190210";
        home.ctl_with(&["passwd", "--stdin"], format!("{PIN}\n{pin}\n")).ok();
        let key = home.ctl_with(&["tpm", "enable", "--stdin"], pin).ok();
        assert_opens(home, pin);
        let (vault_key, _) = open_by_the_manual(&fs::read(home.data("vault")).unwrap(), &key);
        assert!(Memory::of_daemon(home).holds(&vault_key) && keyring.keys().len() == 1);
        home.ctl(&["lock"]).ok();
        let locked = Memory::of_daemon(home);
        assert!(!locked.holds(&vault_key) && !locked.holds(pin));
    });
}

//! Backups and the TPM.

use std::fs;

use super::{
    SHOP,
    first_run::{choose_passphrase, shown_key},
    settings::confirm,
};
use crate::{
    backups::{self, FOLDER},
    desktop::desk::{Desk, at_desk},
    keyring::init_with_pin,
    support::{GITHUB, Home, Keyring, PASSPHRASE, Seat, Swtpm, wait_until},
};

fn keep_key(desk: &Desk) -> String {
    let key = shown_key(desk);
    desk.home.keys("Return");
    desk.type_into("Recovery key", &format!("{key}\n"));
    key
}

#[test]
#[ignore = "window: needs a desk"]
fn the_list_leads_to_backups_and_shows_when_their_drive_is_away() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        desk.await_text("Your accounts have no backup");
        desk.press("Backups");
        desk.press("Remind me");
        wait_until("the choice", || home.data("backups-declined").exists());
        desk.press("Turn backups on");
        desk.type_into("Folder", &format!("{}\n", home.path(FOLDER).display()));
        confirm(desk);
        desk.await_text("The backup has every change");
        desk.await_text("this computer's own disk");
        home.keys("Escape");
        desk.await_rows(&["GitHub"]);

        fs::rename(home.path(FOLDER), home.path("away")).unwrap();
        home.add(SHOP);
        let warning = desk.read_text("The last backup failed").name;
        assert!(warning.ends_with("Connect its drive."), "{warning}");
        desk.press("Backup settings");
        fs::rename(home.path("away"), home.path(FOLDER)).unwrap();
        desk.press("Back up now");
        desk.await_text("The backup has every change");
        assert!(backups::files(home).len() > 1);

        desk.press("Turn backups off");
        desk.press("Turn off");
        desk.await_text("Turn backups on");
        home.keys("Escape");
        desk.await_rows(&["GitHub", "Shop"]);
        desk.await_gone("The backup is written");
        assert!(!desk.has("backup"));
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn a_first_run_with_no_keyring_restores_from_the_folder_and_its_recovery_key() {
    let (lost, old_key) = backups::backed_up();
    at_desk(Home::new(), |desk| {
        let (home, _window) = (desk.home, desk.start(&[]));
        choose_passphrase(desk, "a new passphrase");
        desk.await_text("could be guessed");
        desk.choose("Use it anyway");
        keep_key(desk);
        desk.press("Restore a backup");
        desk.type_into("Folder or file", "~\n");
        desk.await_text("No backup of Flauth's is there");
        desk.await_focus("Folder or file");
        home.keys("ctrl+a");
        home.type_line(lost.path(FOLDER).to_str().unwrap());
        desk.type_into("Recovery key or passphrase", "AAAA\n");
        desk.await_text("neither the recovery key nor the passphrase");
        desk.await_focus("Recovery key or passphrase");
        home.keys("ctrl+a");
        home.type_line(&old_key);
        desk.await_text("The backup is from");
        assert!(home.accounts().is_empty());
        desk.choose("Add 1 account");
        desk.await_text("Added 1 account");
        desk.choose("Done");

        desk.await_text("Almost done");
        desk.press("Backups");
        desk.type_into("Folder", "~/new backups\n");
        desk.type_into("Passphrase", "a new passphrase\n");
        desk.await_text("They go to");
        desk.choose("Done");
        desk.await_rows(&["GitHub"]);
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn an_earlier_day_is_chosen_from_the_list_and_shows_what_would_change_first() {
    at_desk(backups::backed_up().0, |desk| {
        let home = desk.home;
        home.add(SHOP);
        home.ctl(&["remove", "github", "--yes"]).ok();
        let _window = desk.open_list();
        desk.open_setting("Backups");
        desk.press("Earlier backups");
        desk.await_text("1 account, all in this vault");
        desk.await_text("1 account, of which this vault lacks 1");
        // Both may be from the same second, and so have the same name.
        home.keys("Tab");
        home.keys("Return");
        desk.await_text("To be added: 1 account");
        desk.press("Undo later additions");
        desk.await_text("To be moved to the trash: 1 account");
        assert_eq!(home.labels().len(), 1);
        desk.choose("Restore that day");
        desk.await_text("Moved to the trash: 1 account");
        assert_eq!(home.labels(), ["GitHub:ana"]);
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn a_vault_with_no_way_in_is_set_aside_whole() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let home = desk.home;
        home.ctl(&["lock"]).ok();
        let (vault, _window) = (fs::read(home.data("vault")).unwrap(), desk.start(&[]));
        desk.press("Forgot it?");
        desk.press("I do not have it");
        desk.choose("Start anew");
        desk.await_text("Set this vault aside?");
        desk.choose("Set aside");
        desk.await_text("Welcome to Flauth");
        let mut entries = fs::read_dir(home.data("")).unwrap().map(|entry| entry.unwrap().path());
        let kept = entries.find(|path| path.to_string_lossy().contains("set-aside-")).unwrap();
        assert_eq!(fs::read(kept.join("vault")).unwrap(), vault);
        home.init();
        assert_eq!(home.status()["warnings"], serde_json::json!([]));
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn import_takes_a_copied_vault_file() {
    let other = Home::with_accounts(&[SHOP]);
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let _window = desk.start(&["import"]);
        desk.type_into("Or type a file's path", &format!("{}\n", other.data("vault").display()));
        desk.type_into("Recovery key or passphrase", &format!("{PASSPHRASE}\n"));
        desk.press("Add 1 account");
        desk.press("Done");
        desk.await_rows(&["GitHub", "Shop"]);
    });
}

#[test]
#[ignore = "window: needs a desk, swtpm and gnome-keyring"]
fn the_tpm_is_switched_on_warns_and_is_done_without_on_a_computer_that_has_none() {
    at_desk(Home::new(), |desk| {
        let (home, _keyring) = (desk.home, Keyring::start(desk.bus));
        init_with_pin(home);
        let _window = desk.start(&[]);
        desk.type_into("PIN", "4711\n");
        desk.open_setting("Security");
        desk.press("Guard the PIN with the TPM");
        desk.await_text("No TPM answers");
        desk.press("Go back");

        let chip = Swtpm::start(home, "chip");
        desk.press("Guard the PIN with the TPM");
        desk.press("Turn on");
        desk.type_into("PIN", "4711\n");
        let key = keep_key(desk);
        desk.await_text("These do without the TPM");
        assert_eq!(chip.indices().len(), 1);

        (0..5).for_each(|_| _ = home.unlock("0000").says(4, "wrong PIN"));
        desk.await_text("The TPM allows 15 more");
        drop(chip);
        desk.press("Forgot it?");
        desk.type_into("Recovery key", &format!("{key}\n"));
        desk.press("Use a PIN");
        desk.type_into("New PIN", "2468\n2468\n");
        desk.await_text("Go on without the TPM?");
        desk.press("Turn off");
        desk.await_text("The security chip limits guesses");
        home.ctl(&["lock"]).ok();
        home.unlock("2468").ok();
    });
}

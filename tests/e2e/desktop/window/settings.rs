//! The pages of the settings.

use std::fs;

use super::{LASTING, SHOP, lasting_code};
use crate::{
    desktop::{
        desk::{Desk, at_desk},
        rig::pasted,
    },
    support::{GITHUB, Home, Output, PASSPHRASE, Run, Seat, wait_until},
};

pub(super) fn confirm(desk: &Desk) {
    desk.await_text("Confirm that it is you");
    desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
}

fn ctl_with_password(home: &Home, password: &str, arguments: &[&str]) -> Output {
    let mut command = home.command("flauthctl");
    command.args(arguments).arg("--stdin").env("FLAUTH_BACKUP_PASSWORD", password);
    command.env("FLAUTH_NEW_SYNC_PASSWORD", password).run_with(PASSPHRASE)
}

#[test]
#[ignore = "window: needs a desk"]
fn an_export_is_saved_and_replaces_no_file_unasked() {
    at_desk(Home::with_accounts(&[GITHUB, SHOP]), |desk| {
        let (home, _window, file) = (desk.home, desk.open_list(), desk.home.path("home/old.json"));
        fs::write(&file, "precious").unwrap();
        desk.open_setting("Backups");
        desk.press("Export");
        desk.type_into("Password for the backup", "secret\t\tsecret\t\t~/old.json\n");
        desk.await_text("That password is weak");
        desk.choose("Use it anyway");
        desk.await_text("Replace this file?");
        desk.await_focus("Cancel");
        assert_eq!(fs::read_to_string(&file).unwrap(), "precious");
        desk.choose("Replace");
        confirm(desk);
        desk.await_text("Saved 2 accounts");
        let other = Home::unlocked();
        ctl_with_password(&other, "secret", &["import", file.to_str().unwrap()]).ok();
        assert_eq!(other.labels(), home.labels());
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn sync_is_set_up_brings_another_machines_account_and_changes_its_password() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        let folder = home.path("home/shared");
        desk.open_setting("Sync");
        desk.await_text("Sync is off");
        desk.choose("Set up sync");
        // Nothing listens on port 1.
        desk.type_into("Address", "http://127.0.0.1:1\tana\tapp password\n");
        confirm(desk);
        desk.await_text("The server cannot be reached");
        desk.choose("Go back");
        assert_eq!(desk.read_focus("Address").text, "http://127.0.0.1:1");
        desk.press("Folder");
        desk.type_into("Folder", "~/shared\n");
        desk.await_focus("I have kept it");
        let password = desk.read_text("Sync password").name;
        home.keys("Return");
        desk.await_text("All changes are sent.");

        let other = Home::with_accounts(&[SHOP]);
        ctl_with_password(&other, &password, &["sync", "setup", folder.to_str().unwrap()]).ok();
        assert_eq!(other.accounts().len(), 2);
        wait_until("the other's account", || home.accounts().len() == 2);
        desk.press("Change the sync password");
        confirm(desk);
        desk.press("Choose my own");
        let own = "walnut ferry crimson ladder";
        desk.type_into("Sync password", &format!("{own}\n{own}\n"));
        desk.await_text("The sync password is changed");
        ctl_with_password(&other, own, &["sync", "password"]).ok();
        desk.press("Done");
        desk.press("Turn sync off");
        desk.press("Turn off");
        desk.await_text("Sync is off");
        home.keys("Escape");
        desk.await_focus("Sync");
        home.keys("Escape");
        desk.await_that("both accounts", |seen| {
            (seen.iter().filter(|it| it.role == "list item").count() == 2).then_some(())
        });
    });
}

#[test]
#[ignore = "window: needs a desk and xclip"]
fn a_token_is_made_and_revoked() {
    at_desk(Home::with_accounts(&[GITHUB, LASTING]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        desk.open_setting("Tokens");
        desk.await_focus("New token");
        home.keys("Return");
        desk.type_into("Name", "deploy\n");
        desk.await_text("Turn on at least one account");
        desk.await_text("GitHub");
        desk.type_into("Accounts", "zeb");
        desk.await_gone("GitHub");
        desk.choose("Zebra");
        desk.choose("Create");
        confirm(desk);
        desk.await_text("The token is made");
        desk.choose("Copy");
        desk.await_toast("Copied.");
        let token = pasted(home);
        let get = |query| {
            home.command("flauthctl").args(["get", query]).env("FLAUTH_TOKEN", &token).run()
        };
        assert_eq!(get("zebra").ok(), lasting_code());
        get("github").fails(6, "no account");
        desk.choose("Done");
        desk.press("deploy");
        desk.press("Revoke");
        desk.await_focus("New token");
        get("zebra").fails(9, "revoked");
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn the_trash_gives_back_and_destroys_and_the_activity_tells_of_it() {
    let home = Home::with_accounts(&[GITHUB, SHOP]);
    ["github", "shop"].into_iter().for_each(|query| _ = home.ctl(&["remove", "--yes", query]).ok());
    at_desk(home, |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        desk.open_setting("Trash");
        desk.press("Shop");
        desk.await_toast("Shop (ana) is back.");
        desk.await_that("one account", |seen| {
            let lists = |name: &str| seen.iter().any(|it| it.name == name);
            (lists("GitHub") && !lists("Shop")).then_some(())
        });
        desk.choose("Empty the trash");
        desk.await_text("Destroy 1 account?");
        desk.choose("Destroy");
        confirm(desk);
        desk.await_text("The trash is empty");
        assert_eq!(home.labels(), ["Shop:ana"]);
        home.keys("Escape");
        desk.await_focus("Trash");
        desk.choose("Activity");
        desk.await_text("Destroyed");
        desk.await_text("Restored");
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn settings_go_to_the_file_that_flauthctl_shares_and_the_language_changes_at_once() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        let brightness = || {
            let mean = "import -window $(xdotool getactivewindow) -format '%[fx:mean]' info:";
            home.shell(mean).run().ok().parse::<f32>().unwrap()
        };
        desk.open_setting("Security");
        desk.await_text("Now 1 h");
        desk.press("2 min");
        wait_until("the setting", || home.ctl(&["config", "clipboard.clear_after"]).ok() == "2m");
        desk.await_that("the choice", |seen| {
            seen.into_iter().find(|it| it.name == "2 min" && it.is_checked)
        });
        home.keys("Escape");
        desk.await_focus("Security");
        desk.choose("Start at login");
        wait_until("the entry", || {
            home.path("home/.config/autostart/flauth-tray.desktop").exists()
        });
        desk.await_that("the switch", |seen| {
            seen.into_iter().find(|it| it.is_focused && it.is_checked)
        });
        desk.choose("About");
        desk.await_text("Slint Royalty-free Licence");
        desk.await_text("MadeWithSlint");
        home.keys("Escape");
        desk.await_focus("About");
        desk.choose("Appearance");
        desk.press("Light");
        wait_until("the light theme", || brightness() > 0.8);
        desk.press("Dark");
        wait_until("the dark theme", || brightness() < 0.3);
        desk.press("简体中文");
        desk.await_text("隐藏验证码");
        desk.await_text("返回");
        assert_eq!(home.ctl(&["config", "window.language"]).ok(), "zh-CN");
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn health_leads_to_the_browser_page_which_sees_the_extension_connect() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        fs::create_dir_all(home.path("home/.config/chromium")).unwrap();
        desk.open_setting("Health");
        desk.await_text("Background service");
        desk.choose("Browser");
        desk.await_focus("Set it up");
        home.keys("Return");
        desk.await_text("Waiting for the extension to connect.");
        desk.await_text(home.data("extension").to_str().unwrap());
        assert!(
            home.path("home/.config/chromium/NativeMessagingHosts/flauth.native_host.json")
                .exists()
        );
        home.command("flauth-native-host")
            .run_with(b"\x24\0\0\0{\"id\":1,\"request\":{\"type\":\"status\"}}");
        desk.await_text("The extension has connected");
    });
}

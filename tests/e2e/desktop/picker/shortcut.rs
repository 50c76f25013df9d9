//! The shortcut on a plain X11 desktop, and the tray's ways to the picker.

use std::fs;

use super::{VPN, code_of};
use crate::{
    desktop::{desk::at_desk, panel::Tray},
    support::{Home, PASSPHRASE, Run, Seat, wait_until},
};

const AUTOSTART: &str = "home/.config/autostart/app.flauth.shortcut.desktop";

#[test]
fn it_needs_a_desktop_and_keys_that_leave_typing_alone() {
    let home = Home::new();
    home.ctl(&["shortcut", "install"]).fails(1, "there is no desktop here");
    home.ctl(&["shortcut", "install", "Shift+O"]).fails(2, "such as Super+Alt+O");
    home.ctl(&["shortcut", "uninstall"]).says(0, "No shortcut is installed.");
}

#[test]
#[ignore = "window: needs a desk"]
fn a_listener_takes_free_keys_only_and_is_there_again_after_a_login() {
    at_desk(Home::with_accounts(&[VPN]), |desk| {
        let (home, field) = (desk.home, desk.home.open_field());
        desk.home.ctl(&["lock"]).ok();
        // A display's first key announces a new keyboard, at which a listener takes its keys anew.
        home.keys("Num_Lock");
        assert_eq!(home.ctl(&["shortcut", "install"]).ok(), "Super+Alt+O opens the picker.");
        // Openbox has this one.
        home.ctl(&["shortcut", "install", "Alt+F4"]).fails(1, "taken by another program");
        assert_eq!(home.ctl(&["shortcut", "status"]).ok(), "Super+Alt+O opens the picker.");
        home.keys("super+alt+o");
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\nvp\n"));
        assert_eq!(field.await_text(6), code_of(VPN));

        let entry = fs::read(home.path(AUTOSTART)).unwrap();
        home.ctl(&["shortcut", "uninstall"]).says(0, "The shortcut is removed.");
        assert!(!home.path(AUTOSTART).exists());
        home.keys("super+alt+o x");
        wait_until("the keys to reach the field", || field.text().ends_with('x'));
        fs::write(home.path("login.desktop"), entry).unwrap();
        let _login = home.shell("gio launch login.desktop >answer; exec sleep 600").background();
        // The listener says this once it has the keys, and not if the old one still runs.
        wait_until("the listener", || {
            fs::read_to_string(home.path("answer")).is_ok_and(|answer| answer.contains("listening"))
        });
        home.keys("super+alt+o");
        desk.await_focus("Search");
        home.keys("Escape");
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn the_window_has_a_switch_for_it() {
    at_desk(Home::with_accounts(&[VPN]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        desk.open_setting("Shortcut");
        desk.await_focus("Keys");
        home.keys("ctrl+a");
        home.type_line("alt+f4");
        desk.await_text("Those keys are in use");
        desk.await_focus("Keys");
        home.keys("BackSpace 9 Return");
        desk.await_text("Alt+F9 opens the picker.");
        assert_eq!(home.ctl(&["shortcut", "status"]).ok(), "Alt+F9 opens the picker.");
        desk.press("Open the picker by shortcut");
        desk.await_gone("opens the picker.");
        desk.press("Type the code");
        wait_until("the setting", || home.ctl(&["config", "picker.always_copy"]).ok() == "true");
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn the_tray_leads_to_the_window_with_no_vault_and_its_unlock_ends_at_a_code() {
    at_desk(Home::new(), |desk| {
        let (home, tray) = (desk.home, Tray::with_window(desk.home, desk.bus));
        tray.click("Set up Flauth");
        desk.await_focus("Use a passphrase");
        home.keys("ctrl+w");
        desk.await_closed();
        home.init();
        home.add(VPN);
        home.ctl(&["lock"]).ok();
        let field = home.open_field();
        assert_eq!(tray.wait_for("Unlock"), ["Unlock…", "-", "Open Flauth", "Quit"]);
        tray.click("Unlock");
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\nvp\n"));
        assert_eq!(field.await_text(6), code_of(VPN));
        tray.click("Open Flauth");
        desk.await_text("VPN (ana), ");
    });
}

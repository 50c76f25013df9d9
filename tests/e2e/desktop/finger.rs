//! The fingerprint reader in the tray and the live list, against a mock of fprintd.

use super::{
    panel::{Notifier, Tray},
    rig::{self, Xvfb, answer_dialog},
};
use crate::{
    fingerprint::Reader,
    keyring::init_with_pin,
    support::{Bus, Home, Keyring, Tmux, wait_for, wait_until},
};

const PIN: &str = "4711";

fn lock_behind_finger(home: &Home) {
    init_with_pin(home);
    home.ctl_with(&["fingerprint", "enable", "--stdin"], PIN).ok();
    home.ctl(&["lock"]).ok();
}

#[test]
#[ignore = "system: needs gnome-keyring, python3-dbusmock, xvfb, xdotool and pinentry-gtk2"]
fn a_finger_closes_the_trays_dialog_and_a_wrong_one_leaves_it_up_for_the_pin() {
    let mut home = Home::new();
    let _display = Xvfb::start(&mut home);
    let (session, system) = (Bus::session(&home), Bus::system(&home));
    let (_keyring, mut reader) = (Keyring::start(&session), Reader::start(&system));
    lock_behind_finger(&home);
    let (notifier, tray) = (Notifier::start(&session), Tray::start(&home, &session));

    tray.click("Unlock");
    wait_for("the dialog", || rig::dialog(&home));
    reader.touch("verify-match");
    notifier.wait_for("Flauth is unlocked");
    wait_until("the dialog to close", || rig::dialog(&home).is_none());

    tray.click("Lock now");
    tray.click("Unlock");
    reader.touch("verify-no-match");
    notifier.wait_for("did not match");
    answer_dialog(&home, PIN, "Return");
    tray.wait_for("GitHub");
}

#[test]
#[ignore = "system: needs gnome-keyring, python3-dbusmock and tmux"]
fn the_live_list_offers_the_reader_at_the_start_and_later_on_enter() {
    let home = Home::new();
    let (session, system) = (Bus::session(&home), Bus::system(&home));
    let (_keyring, mut reader) = (Keyring::start(&session), Reader::start(&system));
    lock_behind_finger(&home);
    let tmux = Tmux::run(&home, "flauthctl watch");
    reader.touch("verify-match");
    tmux.wait_for("GitHub");

    tmux.key("C-l");
    tmux.wait_for("Enter alone starts the fingerprint reader");
    tmux.key("Enter");
    reader.touch("verify-no-match");
    tmux.wait_for("did not match");
    tmux.type_text(&format!("{PIN}\r"));
    tmux.wait_for("GitHub");
}

#[test]
#[ignore = "system: needs gnome-keyring, python3-dbusmock, xvfb and pinentry-gtk2"]
fn a_finger_answers_the_dialog_of_a_hotkey() {
    let mut home = Home::new();
    let _display = Xvfb::start(&mut home);
    let (session, system) = (Bus::session(&home), Bus::system(&home));
    let (_keyring, mut reader) = (Keyring::start(&session), Reader::start(&system));
    lock_behind_finger(&home);
    std::thread::scope(|scope| {
        let hotkey = scope.spawn(|| home.ctl(&["get", "github", "--pinentry"]));
        reader.touch("verify-match");
        assert_eq!(hotkey.join().unwrap().ok().len(), 6);
    });
}

//! `--pinentry`.

use std::{fs, thread};

use super::{
    STEADY, STEADY_CODES,
    rig::{Xvfb, answer_dialog},
};
use crate::support::{FLAUTHCTL, Home, Output, PASSPHRASE, Run, Tmux};

fn locked_home() -> Home {
    let home = Home::with_accounts(&[STEADY]);
    home.ctl(&["lock"]).ok();
    home
}

fn get_while(home: &Home, user: impl FnOnce()) -> Output {
    let mut get = home.command(FLAUTHCTL);
    let get = thread::spawn(move || get.args(["get", "bank", "--pinentry"]).run());
    user();
    get.join().unwrap()
}

#[test]
#[ignore = "system: needs xvfb, xdotool and pinentry-gtk2"]
fn a_dialog_unlocks_for_a_command_without_a_terminal_and_cancelling_costs_no_try() {
    let mut home = locked_home();
    let _display = Xvfb::start(&mut home);
    get_while(&home, || answer_dialog(&home, "x", "Escape")).fails(3, "no passphrase was given");
    assert_eq!(home.status()["attempts_left"], 5);
    assert_eq!(
        get_while(&home, || answer_dialog(&home, PASSPHRASE, "Return")).ok(),
        STEADY_CODES[0]
    );
}

#[test]
#[ignore = "system: needs xvfb, xdotool, pinentry-tty and pinentry-gtk2"]
fn a_pinentry_that_needs_a_terminal_gives_way_to_one_with_a_window() {
    let mut home = locked_home();
    let _display = Xvfb::start(&mut home);
    home.unset("FLAUTH_PINENTRY");
    for (name, body) in
        [("pinentry", "exec pinentry-tty"), ("pinentry-gnome3", "exit"), ("pinentry-qt", "exit")]
    {
        home.script(name, body);
    }
    assert!(home.ctl(&["doctor"]).stdout.contains("pinentry-gtk-2"));
    let code = get_while(&home, || answer_dialog(&home, PASSPHRASE, "Return"));
    assert_eq!(code.ok(), STEADY_CODES[0]);

    home.set("FLAUTH_PINENTRY", "pinentry-tty");
    assert!(home.ctl(&["doctor"]).stdout.contains("it cannot open a window"));
}

#[test]
#[ignore = "system: needs tmux and pinentry-curses"]
fn with_no_display_the_dialog_uses_the_terminal_and_shows_the_tries_left() {
    let home = locked_home();
    let tmux = Tmux::run(&home, "FLAUTH_PINENTRY=pinentry-curses flauthctl get bank --pinentry");
    for (shown, typed) in [("Enter your passphrase", "wrong"), ("4 tries left", PASSPHRASE)] {
        tmux.wait_for(shown);
        tmux.type_text(typed);
        tmux.key("Enter");
    }
    assert!(tmux.wait_for("[exit 0]").contains(STEADY_CODES[0]));
}

#[test]
fn a_dialog_that_cannot_be_shown_leaves_the_vault_locked_with_every_try() {
    let mut home = locked_home();
    let mut without_terminal = home.command("setsid");
    without_terminal.args(["--wait", FLAUTHCTL, "get", "bank", "--pinentry"]);
    without_terminal.run().fails(3, "no display or terminal");

    // Only the scripts below would use it.
    home.set("WAYLAND_DISPLAY", home.path("nowhere"));
    home.set("FLAUTH_PINENTRY", "pinentry-broken");
    home.ctl(&["get", "bank", "--pinentry"]).fails(3, "no pinentry program was found");
    home.script("pinentry-broken", "env >seen; exit 1");
    home.set("FLAUTH_BACKUP_PASSWORD", "hunter2");
    home.ctl(&["get", "bank", "--pinentry"]).fails(3, "pinentry-broken cannot show the PIN dialog");
    assert!(!fs::read_to_string(home.path("seen")).unwrap().contains("hunter2"));
    assert_eq!(home.status()["attempts_left"], 5);
}

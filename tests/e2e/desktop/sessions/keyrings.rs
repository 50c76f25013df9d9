//! KWallet and gnome-keyring: open, locked, and beside each other.

use std::fs;

use super::{LOGIN_PASSWORD, PIN, set_up, status};
use crate::support::{GNOME_WAYLAND, Login, Output, PLASMA_X11, Run, Seat, User};

fn unlock_as_script(login: &Login) -> Output {
    login.shell("flauthctl unlock --stdin").run_with(PIN)
}

/// A command that gets its PIN from a stand-in, so that any dialog on the screen is the keyring's.
/// The file `home/asked` appears when the PIN is asked for.
fn unlock_as_person(login: &Login) -> &'static str {
    let answer = format!("[ \"$line\" = GETPIN ] && touch ~/asked && echo D {PIN}");
    let script = format!("#!/bin/sh\necho OK; while read -r line; do {answer}; echo OK; done");
    login.shell("cat >pin && chmod +x pin").run_with(script).ok();
    "FLAUTH_PINENTRY=$HOME/pin flauthctl unlock --pinentry"
}

fn only_a_person_is_asked_for_the_keyrings_password(login: &Login) {
    let field = login.open_field();
    unlock_as_script(login).fails(1, "the keyring is locked");
    assert!(login.run("flauthctl doctor").stdout.contains("the keyring is locked"));
    let unlock = unlock_as_person(login);
    login.run(&format!("SSH_CONNECTION=afar {unlock}")).fails(1, "the keyring is locked");
    assert_eq!(field.events("focus"), [true]);

    let declined = login.run_while(unlock, || {
        field.await_focus(false);
        // Other clients are answered meanwhile, even those that need the keyring too.
        unlock_as_script(login).fails(1, "the keyring is locked");
        login.xdotool(&["key", "Escape"]);
        field.await_focus(true);
    });
    declined.fails(1, "the keyring is locked");
    assert!(!login.user.path("home/asked").exists());
    assert_eq!(status(login)["attempts_left"], 5);

    login.run_while(unlock, || field.answer_dialog(LOGIN_PASSWORD)).says(0, "Unlocked");
}

#[test]
#[ignore = "desktops: needs GNOME and root"]
fn a_locked_gnome_keyring_asks_a_person_before_the_pin_and_never_a_script() {
    let user = User::new();
    let login = user.log_in(GNOME_WAYLAND, &["gnome-keyring"]);
    set_up(&login);
    lock_gnome_keyring(&login);
    only_a_person_is_asked_for_the_keyrings_password(&login);
}

#[test]
#[ignore = "desktops: needs Plasma and root"]
fn a_stopped_kwallet_is_started_and_asks_a_person_before_the_pin_and_never_a_script() {
    let user = User::new();
    set_up(&user.log_in(PLASMA_X11, &["kwallet"]));
    only_a_person_is_asked_for_the_keyrings_password(&user.log_in(PLASMA_X11, &["closed-kwallet"]));
}

#[test]
#[ignore = "desktops: needs Plasma and root"]
fn a_new_key_in_kwallet_survives_a_crash_at_once_and_the_old_one_is_gone() {
    let user = User::new();
    set_up(&user.log_in(PLASMA_X11, &["kwallet"]));
    let vault = user.path("home/.local/share/flauth/vault");
    let old_copy = fs::read(&vault).unwrap();
    user.log_in(PLASMA_X11, &["kwallet"]).shell("flauthctl rekey --stdin").run_with(PIN).ok();

    let login = user.log_in(PLASMA_X11, &["kwallet"]);
    unlock_as_script(&login).ok();
    login.shell("mkdir old && cat >old/vault").run_with(old_copy).ok();
    let unlock_old = login.shell("FLAUTH_HOME=old flauthctl unlock --stdin").run_with(PIN);
    unlock_old.fails(1, "does not hold this vault's device key");
}

#[test]
#[ignore = "desktops: needs Plasma, gnome-keyring and root"]
fn the_key_is_found_whichever_keyring_holds_the_bus_name() {
    let user = User::new();
    let log_in = |first: &str, second: &str, holder: &str| {
        let login = user.log_in(PLASMA_X11, &[first, second]);
        assert!(login.run("busctl --user status org.freedesktop.secrets").ok().contains(holder));
        login
    };
    let kwallet_first = || log_in("kwallet", "gnome-keyring", "Comm=kwalletd5");
    let gnome_first = || log_in("gnome-keyring", "kwallet", "Comm=gnome-keyring");
    // Each rekey finds the key in one keyring, and moves it to the other.
    let rekey = |login: &Login| {
        login.shell("flauthctl rekey --stdin").run_with(PIN).ok();
        assert_eq!(status(login)["warnings"], serde_json::json!([]));
    };
    set_up(&kwallet_first());
    rekey(&gnome_first());

    let alone = user.log_in(PLASMA_X11, &["kwallet"]);
    unlock_as_script(&alone).fails(1, "key is in gnome-keyring, but KWallet runs in its place");
    drop(alone);

    let login = kwallet_first();
    unlock_as_script(&login).ok();
    lock_gnome_keyring(&login);
    only_a_person_is_asked_for_the_keyrings_password(&login);
    rekey(&login);
    let search = "org.freedesktop.Secret.Service SearchItems 'a{ss}' 1 application flauthd";
    let left = login.run(&format!("{CALL_GNOME_KEYRING} {search}"));
    assert_eq!(left.ok(), "aoao 0 0");
}

const CALL_GNOME_KEYRING: &str = "busctl --user call org.gnome.keyring /org/freedesktop/secrets";

/// The vault too.
fn lock_gnome_keyring(login: &Login) {
    let lock = "org.freedesktop.Secret.Service Lock ao 1 /org/freedesktop/secrets/collection/login";
    login.run(&format!("flauthctl lock && {CALL_GNOME_KEYRING} {lock}")).ok();
}

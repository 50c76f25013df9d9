//! From the install to a pasted code, on each desktop.

use serde_json::Value;

use super::{PIN, configure, set_up, status};
use crate::desktop::{STEADY, STEADY_CODES};
use crate::support::{
    Desktop, Field, GITHUB, GNOME_WAYLAND, GNOME_X11, Login, PLASMA_WAYLAND, PLASMA_X11, Run, Seat,
    User, codes_since, unix_now, wait_for, wait_until,
};

fn first_day(desktop: Desktop) {
    let user = User::new();
    let keyring = [if desktop.is_gnome { "gnome-keyring" } else { "kwallet" }];
    set_up(&user.log_in(desktop, &keyring));

    let login = user.log_in(desktop, &keyring);
    let (field, since) = (login.open_field(), unix_now());
    let backend = if desktop.is_wayland { "GdkWaylandDisplay" } else { "X11Display" };
    assert_eq!(field.events("backend"), [backend]);
    let dialog = if desktop.is_gnome { "pinentry-gnome3" } else { "pinentry-qt" };
    let copy = format!("FLAUTH_PINENTRY={dialog} flauthctl get github --copy --pinentry");
    login.run_while(&copy, || field.answer_dialog(PIN)).says(0, "Copied the code for GitHub");
    login.xdotool(&["key", "ctrl+v"]);
    let pasted = wait_for("the paste", || Some(field.text()).filter(|text| !text.is_empty()));
    assert!(codes_since(GITHUB, since).contains(&pasted), "{pasted}");

    clearing_takes_no_focus_and_leaves_no_code(&login, &field, desktop, &pasted);
    doctor_tells_the_truth(&login, desktop);

    assert_eq!(status(&login)["state"], "unlocked");
    wait_until("the vault to lock with the screen", || {
        lock_screen(&login, desktop);
        status(&login)["state"] == "locked"
    });
}

fn lock_screen(login: &Login, desktop: Desktop) {
    if desktop.is_gnome {
        // What Super+L calls. A key during the fade would cancel the screensaver's signal. The
        // Shell would then tell only logind, which this session lacks.
        let screensaver = "org.gnome.ScreenSaver /org/gnome/ScreenSaver org.gnome.ScreenSaver";
        login.run(&format!("busctl --user call {screensaver} Lock")).ok();
    } else {
        // Nothing says when the shortcut has been set up, so the user may have to press it again.
        login.xdotool(&["key", "super+l", "sleep", "0.5"]);
    }
}

fn clearing_takes_no_focus_and_leaves_no_code(
    login: &Login,
    field: &Field,
    desktop: Desktop,
    earlier_code: &str,
) {
    configure(login, "'2s'");
    // This reads the settings again.
    login.shell("flauthctl unlock --stdin").run_with(PIN).ok();
    login.shell("flauthctl add -").run_with(STEADY).ok();
    let (focus_before, mut typed) = (field.events("focus"), field.text());
    login.run("flauthctl get bank --copy").says(0, "Copied");
    // GNOME brings a code back only when its owner has gone.
    wait_until("the clipboard's keeper to end", || {
        login.xdotool(&["type", "abcdefghij"]);
        typed += "abcdefghij";
        login.run("pgrep -f 'keep-[c]lipboard'").code == 1
    });
    assert_eq!(field.clipboard(), "");
    assert_eq!((field.text(), field.events("focus")), (typed, focus_before));
    if !desktop.is_gnome {
        let klipper = "org.kde.klipper /klipper org.kde.klipper.klipper getClipboardHistoryMenu";
        let history = login.run(&format!("busctl --user call {klipper}")).ok();
        assert!(!history.contains(STEADY_CODES[0]) && !history.contains(earlier_code));
    }
}

fn doctor_tells_the_truth(login: &Login, desktop: Desktop) {
    let checks: Vec<Value> =
        serde_json::from_str(&login.run("flauthctl doctor --json").stdout).unwrap();
    let problems = checks.iter().filter(|check| check["ok"] == false);
    let problems: Vec<_> = problems.map(|check| check["subject"].as_str().unwrap()).collect();
    // GNOME comes with no tray.
    assert_eq!(problems, Vec::from_iter(desktop.is_gnome.then_some("tray host")), "{checks:?}");
    let clipboard = match desktop {
        GNOME_WAYLAND => "Wayland, through Xwayland",
        PLASMA_WAYLAND => "Wayland",
        _ => "X11",
    };
    let message =
        |subject| &checks.iter().find(|check| check["subject"] == subject).unwrap()["message"];
    assert_eq!(message("clipboard"), clipboard);
    assert_eq!(message("keyring"), "holds this vault's device key");
}

#[test]
#[ignore = "desktops: needs GNOME and root"]
fn on_gnome_with_wayland() {
    first_day(GNOME_WAYLAND);
}

#[test]
#[ignore = "desktops: needs GNOME and root"]
fn on_gnome_with_x11() {
    first_day(GNOME_X11);
}

#[test]
#[ignore = "desktops: needs Plasma and root"]
fn on_plasma_with_wayland() {
    first_day(PLASMA_WAYLAND);
}

#[test]
#[ignore = "desktops: needs Plasma and root"]
fn on_plasma_with_x11() {
    first_day(PLASMA_X11);
}

#[test]
#[ignore = "desktops: needs GNOME and root"]
fn a_copy_works_while_gnomes_overview_is_open() {
    let user = User::new();
    let login = user.log_in(GNOME_WAYLAND, &["gnome-keyring"]);
    set_up(&login);
    login.shell("flauthctl add -").run_with(STEADY).ok();
    let field = login.open_field();
    let set_overview = |is_open: bool| {
        let property = "org.gnome.Shell /org/gnome/Shell org.gnome.Shell OverviewActive";
        login.run(&format!("busctl --user set-property {property} b {is_open}")).ok();
        field.await_focus(!is_open);
    };
    set_overview(true);
    login.run("flauthctl get bank --copy").says(0, "Copied");
    set_overview(false);
    assert_eq!(field.clipboard(), STEADY_CODES[0]);
}

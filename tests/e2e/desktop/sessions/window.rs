//! A first day with the window and the picker on each desktop, with no terminal.

use std::fs;

use super::{PIN, configure};
use crate::{
    desktop::picker::{VPN, code_of},
    support::{
        Desktop, Field, GITHUB, GNOME_WAYLAND, GNOME_X11, Login, PLASMA_WAYLAND, PLASMA_X11, Run,
        Screen, Seat, User, wait_until,
    },
};

const LAUNCH: &str = "gio launch .local/share/applications/app.flauth.window.desktop";
const MEDIA_KEYS: &str = "org.gnome.settings-daemon.plugins.media-keys";

type Window<'a> = Screen<'a, Login<'a>>;

fn install(login: &Login) {
    configure(login, "0");
    login.run("/tmp/source/install.sh --from /tmp/built").says(0, "open Flauth from your list");
}

fn first_day(desktop: Desktop) {
    let user = User::new();
    let options = match desktop.is_gnome {
        true => &["gnome-keyring", "reader", "portals"][..],
        false => &["kwallet", "reader"],
    };
    let login = user.log_in(desktop, options);
    install(&login);
    login.shell("qrencode -s 5 -o site.png").run_with(VPN).ok();
    let (site, window) = (Field::open(&login, "site.png"), Screen::read(&login));
    login.start(LAUNCH);

    first_run(&login, &window);
    scan(&login, &window, desktop);
    assert_eq!(window.read_text("VPN (ana), ").code(), Some(code_of(VPN)));
    window.press("Copy the code");
    window.await_toast("Copied the code for VPN");
    window.press("Done");
    window.press("Shortcut");
    window.press("Open the picker by shortcut");
    window.await_text("Super+Alt+O opens the picker.");
    window.press("Back");
    window.press("Done");

    window.await_focus("Search");
    login.keys("ctrl+l");
    window.type_into("PIN", &format!("{PIN}\n"));
    import_and_sync(&login, &window);
    login.keys("ctrl+l");
    window.await_focus("PIN");
    login.keys("ctrl+w");
    site.await_focus(true);
    assert_eq!(site.clipboard(), code_of(VPN));

    pick(&login, &window, &site, desktop);
    a_link_raises_the_window(&login, &window);
    shortcuts_of_others_stay(&login, desktop);
}

fn first_run(login: &Login, window: &Window) {
    window.await_focus("Use a PIN");
    login.keys("Return");
    window.type_into("New PIN", &format!("{PIN}\t\t{PIN}\n"));
    window.await_focus("I have kept it");
    let key = window.read_text("Recovery key").name.replace('\n', "");
    login.keys("Return");
    window.type_into("Recovery key", &format!("{key}\n"));
    window.press("Add an account");
}

fn scan(login: &Login, window: &Window, desktop: Desktop) {
    if desktop == PLASMA_WAYLAND {
        // KWin takes no screenshot without OpenGL, so this is the way that the window then gives.
        window.press("Scan the screen");
        window.await_text("Copy a screenshot instead.");
        window.press("Go back");
        let klipper = "busctl --user call org.kde.klipper /klipper org.kde.klipper.klipper";
        login.run(&format!("{klipper} setClipboardContents s '{VPN}'")).ok();
        window.press("Paste");
    } else {
        window.press("Scan the screen");
    }
    window.await_that("the account", |seen| {
        let is_found = seen.iter().any(|element| element.name == "Add this account?");
        if desktop == GNOME_WAYLAND && !is_found {
            // Where the Shell's question has its Allow.
            login.xdotool(&["mousemove", "762", "490", "sleep", "0.5", "click", "1"]);
        }
        is_found.then_some(())
    });
    assert_eq!(login.run("find . /tmp/run /tmp/*.png -iname 'screenshot*.png'").stdout, "");
    window.press("Add");
}

fn import_and_sync(login: &Login, window: &Window) {
    login.shell("cat >export.txt").run_with(GITHUB).ok();
    window.await_focus("Search");
    login.keys("ctrl+i");
    window.type_into("Or type a file's path", "export.txt\n");
    window.press("Add 1 account");
    window.await_text("holds secrets without encryption");
    window.press("Done");
    window.await_rows(&["VPN", "GitHub"]);

    for name in ["Settings", "Sync", "Set up sync", "Folder"] {
        window.press(name);
    }
    window.type_into("Folder", "Sync\n");
    window.type_into("PIN", &format!("{PIN}\n"));
    window.press("I have kept it");
    window.await_text("Not for the phone");
    window.press("Done");
    window.await_text("All changes are sent.");
    assert!(login.user.path("home/Sync/backup-otpauth.flauth").exists());
}

fn pick(login: &Login, window: &Window, site: &Field, desktop: Desktop) {
    login
        .shell("flauthctl unlock --stdin && flauthctl get github -c; flauthctl lock")
        .run_with(PIN)
        .ok();
    login.keys("super+alt+o");
    window.type_into("PIN", &format!("{PIN}\nvp\n"));
    site.await_focus(true);
    if desktop.is_wayland {
        // Neither has a portal that types without asking each time.
        wait_until("the copy", || site.clipboard() == code_of(VPN));
        login.keys("ctrl+v");
    }
    assert_eq!(site.await_text(6), code_of(VPN));
    wait_until("nothing to stay running", || login.run("pgrep -x flauth-desktop").code == 1);
    assert_eq!(site.events("submitted").len(), 0);
}

fn a_link_raises_the_window(login: &Login, window: &Window) {
    login.start(LAUNCH);
    window.await_focus("Search");
    let other = login.open_field();
    login.start("gio open 'otpauth://totp/Finch:ana?secret=MFRGGZDFMZTWQ2LO'");
    other.await_focus(false);
    assert_eq!(window.read_focus("Service").text, "Finch");
    wait_until("the link to leave the list of processes", || {
        login.run("pgrep -f 'MFRGG[Z]'").code == 1
    });
}

fn shortcuts_of_others_stay(login: &Login, desktop: Desktop) {
    login.run("flauthctl shortcut install Super+L").fails(1, "those keys are taken by");
    let (list, own) = (format!("{MEDIA_KEYS} custom-keybindings"), "/own/");
    if desktop.is_gnome {
        let binding = format!("{MEDIA_KEYS}.custom-keybinding:{own} binding '<Primary><Alt>t'");
        login.run(&format!("gsettings set {list} \"['{own}']\" && gsettings set {binding}")).ok();
        login.run("flauthctl shortcut install Ctrl+Alt+T").fails(1, "taken by your");
    }
    assert_eq!(
        login.run("flauthctl shortcut install Ctrl+Alt+9").ok(),
        "Ctrl+Alt+9 opens the picker."
    );
    login.run("/tmp/source/install.sh --uninstall").says(0, "The shortcut is removed.");
    assert_eq!(login.run("find .local/share/applications -name '*.desktop'").ok(), "");
    if desktop.is_gnome {
        assert_eq!(login.run(&format!("gsettings get {list}")).ok(), format!("['{own}']"));
    }
}

#[test]
#[ignore = "desktops: needs GNOME and root"]
fn on_gnome_wayland() {
    first_day(GNOME_WAYLAND);
}

#[test]
#[ignore = "desktops: needs GNOME and root"]
fn on_gnome_x11() {
    first_day(GNOME_X11);
}

#[test]
#[ignore = "desktops: needs Plasma and root"]
fn on_plasma_wayland() {
    first_day(PLASMA_WAYLAND);
}

#[test]
#[ignore = "desktops: needs Plasma and root"]
fn on_plasma_x11() {
    first_day(PLASMA_X11);
}

#[test]
#[ignore = "desktops: needs GNOME and root"]
fn newer_portals_give_the_shortcut_and_type_after_one_question() {
    let user = User::new();
    let login = user.log_in(GNOME_WAYLAND, &["gnome-keyring", "reader"]);
    install(&login);
    login.shell("flauthctl init --stdin").run_with(PIN).ok();
    login.shell("flauthctl add -").run_with(VPN).ok();
    login.start("/tmp/source/tests/desktop/portal :9 >/tmp/log/portal & echo $! >portal.pid");
    login.run("gdbus wait --session --timeout 90 org.freedesktop.portal.Desktop").ok();
    login.run("XDG_CURRENT_DESKTOP=Other flauthctl shortcut install").ok();

    let (field, window) = (login.open_field(), Screen::read(&login));
    login.start(LAUNCH);
    for name in ["Settings", "Shortcut", "Type the code"] {
        window.press(name);
    }
    window.await_that("the switch", |seen| {
        seen.into_iter().find(|it| it.name == "Type the code" && it.is_checked)
    });
    login.keys("ctrl+w");
    for round in 1..=2 {
        field.await_focus(true);
        wait_until("the last to exit", || {
            login.run("pgrep -f 'flauth-desktop( pick)?$'").code == 1
        });
        login.run("flauthctl lock && kill -USR1 $(cat portal.pid)").ok();
        window.type_into("PIN", &format!("{PIN}\nvp\n"));
        assert_eq!(field.await_text(6 * round), code_of(VPN).repeat(round));
    }
    let questions = fs::read_to_string(user.path("log/portal")).unwrap();
    assert_eq!(questions, "bind LOGO+ALT+o\nallow typing?\n");
}

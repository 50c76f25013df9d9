//! The launcher entry, and the tray on each desktop's own panel.

use super::{PIN, set_up};
use crate::support::{
    Desktop, GITHUB, GNOME_WAYLAND, Login, PLASMA_WAYLAND, Seat, User, codes_since, unix_now,
    wait_for, wait_until,
};

const ENTRY: &str = ".local/share/applications/flauth-tray.desktop";

/// The bus name of the icon, once the panel has taken it.
fn await_icon(login: &Login) -> String {
    let watcher = "org.kde.StatusNotifierWatcher";
    let list = format!("{watcher} /StatusNotifierWatcher {watcher} RegisteredStatusNotifierItems");
    wait_for("the icon", || {
        let items = login.run(&format!("busctl --user get-property {list}")).stdout;
        Some(items.split(['"', '/', '@']).nth(1)?.to_owned())
    })
}

/// Waits for an entry whose label, as the panel gets it, is this one, and picks it.
fn pick(login: &Login, icon: &str, label: &str) {
    let menu = format!("busctl --user --json=short -- call {icon} /MenuBar com.canonical.dbusmenu");
    let id = wait_for(label, || {
        let layout = login.run(&format!("{menu} GetLayout iias 0 -1 0")).json();
        let mut entries = layout["data"][1][2].as_array()?.iter().map(|entry| &entry["data"]);
        Some(entries.find(|entry| entry[1]["label"]["data"] == label)?[0].to_string())
    });
    login.run(&format!("{menu} Event isvu {id} clicked i 0 0")).ok();
}

fn from_the_launcher_to_a_code(desktop: Desktop, options: &[&str], label: &str) {
    let user = User::new();
    let login = user.log_in(desktop, options);
    set_up(&login);
    login.run("flauthctl edit github --name ana_b_work && flauthctl lock").ok();
    let (field, since) = (login.open_field(), unix_now());
    login.start(&format!("gio launch {ENTRY}"));
    let icon = await_icon(&login);
    pick(&login, &icon, "Unlock…");
    field.answer_dialog(PIN);
    pick(&login, &icon, label);
    wait_until("the copy", || {
        let pasted = field.clipboard();
        codes_since(GITHUB, since).contains(&pasted)
    });

    // A second start says where the first is.
    login.start(&format!("gio launch {ENTRY}"));
    field.await_focus(false);
}

#[test]
#[ignore = "desktops: needs GNOME and root"]
fn on_gnome_with_the_extension_for_tray_icons() {
    let options = ["gnome-keyring", "appindicator"];
    from_the_launcher_to_a_code(GNOME_WAYLAND, &options, "GitHub (ana__b_work)");
}

#[test]
#[ignore = "desktops: needs Plasma and root"]
fn on_plasma() {
    from_the_launcher_to_a_code(PLASMA_WAYLAND, &["kwallet"], "GitHub (ana__b__work)");
}

#[test]
#[ignore = "desktops: needs GNOME and root"]
fn on_gnome_with_no_tray_the_launcher_entry_shows_a_dialog_and_goes_at_uninstall() {
    let user = User::new();
    let login = user.log_in(GNOME_WAYLAND, &["gnome-keyring"]);
    set_up(&login);
    login.run(&format!("desktop-file-validate {ENTRY}")).ok();
    login.run(&format!("rsvg-convert \"$(sed -n 's/^Icon=//p' {ENTRY})\" >/dev/null")).ok();
    let field = login.open_field();
    login.start(&format!("gio launch {ENTRY}"));
    field.await_focus(false);

    login.run("/tmp/source/install.sh --uninstall").ok();
    // The desktop's own cache stays.
    let left = "find .local/share/applications .local/share/icons -type f";
    assert_eq!(login.run(&format!("{left} ! -name mimeinfo.cache")).ok(), "");
    assert!(!login.run(&format!("{left} -exec cat {{}} +")).ok().contains("flauth"));
}

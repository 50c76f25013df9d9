//! Every way in for an account.

use std::fs;

use super::{LASTING, SHOP, lasting_code};
use crate::{
    desktop::desk::{Desk, at_desk},
    support::{Field, GITHUB, Home, Process, Run, SECRET, Seat, WINDOW, wait_for},
};

/// Part 1 of 2, with Finch:ana.
const TRANSFER: &str =
    "otpauth-migration://offline?data=Ch4KCmtlc3RyZWwtNDISA2FuYRoFRmluY2ggASgBMAIQARgCIAAoBw%3D%3D";

fn draw(home: &Home, name: &str, text: &str) {
    home.command("qrencode").args(["-s", "4", "-o", name]).run_with(text).ok();
}

fn add_from(desk: &Desk, source: &str) {
    desk.await_focus("Search");
    desk.home.keys("ctrl+n");
    desk.press(source);
}

fn copy(home: &Home, kind: &str, file: &str) -> Process {
    let owner = home
        .shell(&format!("exec xclip -quiet -selection clipboard -t {kind} {file} 2>/dev/null"))
        .background();
    wait_for("the copy", || {
        let offered = home.shell("timeout 5 xclip -o -selection clipboard -t TARGETS").run().stdout;
        offered.contains(kind).then_some(())
    });
    owner
}

#[test]
#[ignore = "window: needs a desk and qrencode"]
fn it_scans_what_it_covers_and_asks_which_of_several_is_meant() {
    at_desk(Home::unlocked(), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        add_from(desk, "Scan the screen");
        desk.await_text("No QR code was found");
        desk.press("Go back");

        draw(home, "one.png", GITHUB);
        draw(home, "other.png", LASTING);
        let _site = Field::open(home, "one.png other.png");
        home.xdotool(&["getactivewindow", "windowmove", "--sync", "100", "100"]);
        desk.on_window(&["windowmove", "--sync", "80", "60", "windowactivate", "--sync"]);
        desk.press("Scan the screen");
        desk.await_text("Which account?");
        desk.await_text("GitHub");
        desk.press("Zebra");
        desk.await_text("Add this account?");
        assert_eq!(home.labels(), [""; 0]);
        desk.press("Add");
        assert_eq!(desk.read_text("Zebra (zoe), ").code(), Some(lasting_code()));
        assert_eq!(home.labels(), ["Zebra:zoe"]);
    });
}

#[test]
#[ignore = "window: needs a desk, xclip and qrencode"]
fn it_pastes_a_picture_a_transfer_and_a_bare_key() {
    at_desk(Home::unlocked(), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        add_from(desk, "Paste");
        desk.await_text("The clipboard holds no QR code");
        desk.press("Go back");

        draw(home, "transfer.png", TRANSFER);
        let owner = copy(home, "image/png", "transfer.png");
        desk.press("Paste");
        desk.await_text("Part 2 of the 2 in this Google Authenticator transfer is missing");
        desk.press("Add 1 account");
        desk.press("Done");
        desk.await_rows(&["Finch (ana)"]);
        drop(owner);

        fs::write(home.path("key"), SECRET.to_lowercase()).unwrap();
        let _owner = copy(home, "UTF8_STRING", "key");
        add_from(desk, "Paste");
        desk.type_into("Service", "\n");
        desk.await_text("Name the service");
        desk.type_into("Service", "Again\n");
        desk.await_text("You have this account already, as Finch:ana.");
        desk.press("Go back");
        desk.press("More options");
        desk.await_text("Algorithm");
        desk.press("Steam");
        desk.await_gone("Algorithm");
        desk.press("Add");
        assert_eq!(desk.read_text("Again, ").code().unwrap().len(), 5);
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn a_link_waits_for_the_unlock_and_a_yes_and_stays_in_no_list_of_processes() {
    at_desk(Home::unlocked(), |desk| {
        let home = desk.home;
        home.ctl(&["lock"]).ok();
        // Its process group has the window that it starts.
        let mut opener = desk.start(&[SHOP]);
        assert!(opener.wait().success());
        desk.type_into("Passphrase", &format!("{}\n", crate::support::PASSPHRASE));
        desk.await_text("Add this account?");
        assert_eq!(desk.read_focus("Service").text, "Shop");
        home.keys("Escape");
        desk.await_text("No accounts yet");

        home.command(WINDOW).arg("otpauth://totp/x?secret=1").run().ok();
        desk.await_text("cannot be part of a setup key");
        desk.press("Go back");
        desk.await_focus("Search");
        home.command(WINDOW).arg(SHOP).run().ok();
        desk.type_into("Service", "\n");
        desk.await_text("The account is added");
        assert_eq!(home.labels(), ["Shop:ana"]);
    });
}

#[test]
#[ignore = "window: needs a desk and zenity"]
fn an_import_takes_a_password_and_shows_what_it_would_do_first() {
    let other = Home::with_accounts(&[GITHUB, SHOP, LASTING]);
    let file = other.path("backup.json");
    let mut export = other.command("flauthctl");
    export.args(["export", "--format", "aegis", "--stdin"]).arg(&file);
    export.env("FLAUTH_BACKUP_PASSWORD", "plum kettle").run_with(crate::support::PASSPHRASE).ok();
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let (home, _window) = (desk.home, desk.start(&["import"]));
        fs::write(home.path("home/notes.txt"), "nothing here").unwrap();
        desk.type_into("Or type a file's path", "~/notes.txt\n");
        desk.await_text("notes.txt: This is no export");
        desk.press("Go back");

        // The system's own dialog, which is zenity where there is no portal.
        desk.press("Choose files");
        desk.await_text("Choose in the file dialog");
        // Zenity does not say when it takes keys, so the user types again until it does.
        desk.await_that("the file to be chosen", |seen| {
            let active = home.keyboard().arg("getactivewindow").run().stdout;
            let zenitys = home.keyboard().args(["search", "--class", "zenity"]).run().stdout;
            if zenitys.lines().any(|window| window == active.trim()) {
                home.keys("ctrl+a");
                home.xdotool(&["type", file.to_str().unwrap()]);
                home.xdotool(&["sleep", "0.5", "key", "Return", "sleep", "1"]);
            }
            seen.iter().any(|it| it.name == "The file has a password").then_some(())
        });
        desk.await_focus("Password");
        home.keys("ctrl+a");
        home.type_line("pear kettle");
        desk.await_text("Wrong password.");
        desk.type_into("Password", "plum kettle\n");
        desk.await_text("To be added: 2 accounts");
        desk.await_text("Here already: 1 account");
        assert_eq!(home.accounts().len(), 1);
        desk.choose("Add 2 accounts");
        desk.await_text("Added 2 accounts");
        desk.choose("Done");
        desk.await_rows(&["GitHub", "Shop", "Zebra"]);
    });
}

#[test]
#[ignore = "window: needs a desk and keepassxc"]
fn a_keepass_database_opens_with_its_key_file() {
    at_desk(Home::unlocked(), |desk| {
        let home = desk.home;
        let xml = concat!(env!("CARGO_MANIFEST_DIR"), "/otp/tests/fixtures/keepassxc.xml");
        let mut create = home.command("keepassxc-cli");
        create.args([
            "import",
            "-t",
            "100",
            "-p",
            "--set-key-file",
            "home/key",
            xml,
            "home/a.kdbx",
        ]);
        create.run_with("plum kettle\nplum kettle\n").ok();
        let _window = desk.start(&["import"]);
        desk.type_into("Or type a file's path", "~/a.kdbx\n");
        desk.type_into("Password", "plum kettle\n");
        desk.await_text("Wrong password or key file");
        desk.type_into("Password", "plum kettle\t\t~/key\n");
        desk.await_text("To be added");
    });
}

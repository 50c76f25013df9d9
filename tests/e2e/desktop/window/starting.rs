//! A second start, and a start that cannot work.

use std::fs;

use super::{LASTING, lasting_code};
use crate::{
    desktop::{desk::at_desk, rig::Xvfb},
    support::{GITHUB, Home, Output, PASSPHRASE, Run, SECRET, Seat, WINDOW},
};

#[track_caller]
fn assert_clear(failure: Output, words: &str) {
    assert_eq!(failure.stderr.trim().lines().count(), 1, "{}", failure.stderr);
    failure.fails(1, words);
}

#[test]
fn with_no_display_it_says_so() {
    let mut home = Home::new();
    for arguments in [&[][..], &["pick"]] {
        assert_clear(home.command(WINDOW).args(arguments).run(), "no desktop here");
    }
    home.script("pinentry", "exit 1");
    home.set("WAYLAND_DISPLAY", home.path("gone"));
    assert_clear(home.command(WINDOW).run(), "The window cannot be opened");
}

#[test]
fn an_argument_that_is_not_understood_is_not_repeated() {
    let refusal = Home::new().command(WINDOW).arg("NNSXG5DSMVWC2NBS").run();
    assert!(!refusal.stderr.contains("NNSX"));
    refusal.fails(2, "Usage:");
}

#[test]
#[ignore = "root: needs xvfb and root"]
fn a_missing_font_or_library_is_named() {
    let mut home = Home::with_accounts(&[GITHUB]);
    let _display = Xvfb::start(&mut home);
    home.set("FLAUTH_PINENTRY", "false");
    fs::write(
        home.path("fonts.conf"),
        "<fontconfig><cachedir>/nonexistent</cachedir></fontconfig>",
    )
    .unwrap();
    let mut fontless = home.command("timeout");
    fontless.args(["60", WINDOW]).env("FONTCONFIG_FILE", home.path("fonts.conf"));
    assert_clear(fontless.run(), "needs a font");
    for library in ["libxkbcommon-x11.so.0", "libXcursor.so.1", "libfontconfig.so.1"] {
        let hide = format!(
            "mount --bind /dev/null /usr/lib/*-linux-gnu/{library}; exec timeout 60 flauth-desktop"
        );
        let failure = home.command("unshare").args(["--mount", "sh", "-c", &hide]).run();
        assert_clear(failure, &format!("needs the library {library}"));
    }
}

#[test]
#[ignore = "window: needs a desk"]
fn its_log_tells_what_it_did_and_holds_no_secret_code_or_name() {
    at_desk(Home::with_accounts(&[GITHUB, LASTING]), |desk| {
        let (home, log) = (desk.home, desk.home.path("window.log"));
        let mut command = home.command(WINDOW);
        let _window =
            command.env("FLAUTH_LOG", "trace").stderr(fs::File::create(&log).unwrap()).background();
        desk.await_focus("Search");
        desk.await_text("Zebra");
        home.command(WINDOW).arg(GITHUB).run().ok();
        desk.press("Add");
        desk.await_text("You have this account already");
        home.ctl(&["lock"]).ok();
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
        desk.await_focus("Search");
        let log = fs::read_to_string(log).unwrap();
        for event in ["started", "Link(", "Found(", "Duplicate", "Locked"] {
            assert!(log.contains(event), "{event} in {log}");
        }
        for private in [SECRET, PASSPHRASE, "GitHub", "Zebra", "zoe", &lasting_code()] {
            assert!(!log.contains(private), "{private} in {log}");
        }
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn a_second_start_raises_the_first() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let _window = desk.open_list();
        let field = desk.home.open_field();
        desk.on_window(&["windowminimize", "--sync"]);
        desk.home.command(WINDOW).run().ok();
        field.await_focus(false);
        desk.await_focus("Search");
        assert_eq!(desk.look().iter().filter(|element| element.role == "frame").count(), 1);
        desk.home
            .ctl(&["doctor"])
            .stdout
            .lines()
            .find(|line| line.contains("only you can read"))
            .unwrap();
    });
}

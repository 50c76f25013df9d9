//! From the choice to the text in the field.

use std::{fs, process::Command, thread, time::Duration};

use super::{VPN, code_of, pick};
use crate::{
    desktop::{
        desk::{at_desk, start_accessibility},
        panel::Notifier,
        rig::sway_with,
    },
    support::{
        Bus, Home, PASSPHRASE, Run, Screen, Seat, WINDOW, codes_since, unix_now, wait_until,
    },
};

const STEAM: &str = "otpauth://totp/Steam:ana?secret=NNSXG5DSMVWC2NBS&encoder=steam";

#[test]
#[ignore = "window: needs a desk"]
fn it_types_in_any_layout_and_leaves_the_keyboard_as_it_was() {
    at_desk(Home::with_accounts(&[VPN, STEAM]), |desk| {
        let home = desk.home;
        let layout = || {
            home.shell("xkbcomp -w 0 -xkb $DISPLAY - | sed -n '/^xkb_symbols/,$p' | grep -v '^xkb'")
                .run()
                .ok()
        };
        // Digits need Shift in French, and Russian has no Latin letters.
        for (name, uri, row) in
            [("fr", VPN, "VPN (ana)"), ("ru", STEAM, "Steam (ana)"), ("de", STEAM, "Steam (ana)")]
        {
            home.command("setxkbmap").arg(name).run().ok();
            let (field, since) = (home.open_field(), unix_now());
            home.keys("Caps_Lock");
            let (before, mut picker) = (layout(), pick(desk, "Search"));
            desk.press(row);
            assert!(picker.wait().success());
            let typed = field.await_text(5);
            assert!(codes_since(uri, since).contains(&typed), "{name}: {typed}");
            assert_eq!(layout(), before);
            // The key of A, or of Q in French.
            home.keys("38 Caps_Lock");
            let last = field.await_text(typed.len() + 1).pop().unwrap();
            assert!(last.is_uppercase(), "{name}: {last}");
        }
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn keys_that_are_still_held_spoil_nothing_and_no_enter_follows() {
    at_desk(Home::with_accounts(&[VPN]), |desk| {
        let (home, field) = (desk.home, desk.home.open_field());
        home.xdotool(&["keydown", "ctrl", "keydown", "alt"]);
        let mut picker = pick(desk, "Search");
        home.xdotool(&["keydown", "Return"]);
        // Long enough for it to repeat.
        thread::sleep(Duration::from_secs(1));
        home.xdotool(&["keyup", "Return"]);
        assert!(picker.wait().success());
        home.xdotool(&["keyup", "ctrl", "keyup", "alt", "key", "x"]);
        assert_eq!(field.await_text(7), code_of(VPN) + "x");
        assert_eq!(field.events("submitted").len(), 0);
    });
}

#[test]
#[ignore = "window: needs a desk and python3-dbusmock"]
fn another_window_gets_no_key_and_a_setting_makes_it_always_copy() {
    at_desk(Home::with_accounts(&[VPN]), |desk| {
        let (home, notifier) = (desk.home, Notifier::start(desk.bus));
        let (bystander, origin) = (home.open_field(), home.open_field());
        let log = fs::File::create(home.path("picker.log")).unwrap();
        let mut picker = home.command(WINDOW).arg("pick").stderr(log).background();
        desk.await_focus("Search");
        drop(origin);
        home.keys("Return");
        assert!(picker.wait().success());
        notifier.wait_for("The focus had moved, so the code was copied.");
        let log = fs::read_to_string(home.path("picker.log")).unwrap();
        assert!(log.contains("the code was not typed") && !log.contains(&code_of(VPN)), "{log}");
        bystander.await_focus(true);
        assert_eq!((bystander.clipboard(), bystander.text()), (code_of(VPN), String::new()));

        home.ctl(&["config", "picker.always_copy", "true"]).ok();
        let mut picker = pick(desk, "Search");
        desk.await_text("Enter copies the code");
        home.keys("Return");
        assert!(picker.wait().success());
        notifier.wait_for("The code is copied.");
        bystander.await_focus(true);
        assert_eq!((bystander.clipboard(), bystander.text()), (code_of(VPN), String::new()));
    });
}

/// sway, whose keys come from wtype.
struct Sway<'a>(&'a Home);

impl Seat for Sway<'_> {
    fn shell(&self, line: &str) -> Command {
        self.0.shell(line)
    }

    fn source(&self) -> &str {
        self.0.source()
    }

    fn keyboard(&self) -> Command {
        self.0.command("wtype")
    }

    fn type_text(&self, text: &str) {
        self.xdotool(&["-d", "5", text]);
    }
}

#[test]
#[ignore = "window: needs sway, wtype and at-spi2-core"]
fn on_sway_the_printed_line_leads_from_the_shortcut_to_a_typed_code() {
    let mut home = Home::with_accounts(&[VPN]);
    home.ctl(&["lock"]).ok();
    home.set("XDG_CURRENT_DESKTOP", "sway");
    home.set("WAYLAND_DISPLAY", "not yet");
    home.set("NO_AT_BRIDGE", "1");
    let line =
        home.ctl(&["shortcut", "install"]).says(0, "Put this line there").stdout.trim().to_owned();
    // As root sway runs as another user, so it only says that the keys were pressed.
    let (binding, command) = line.split_once(" exec ").unwrap();
    let pressed = home.path("wayland/pressed");
    let _sway = sway_with(&mut home, &format!("{binding} exec touch {}", pressed.display()));
    let bus = Bus::session(&home);
    let (_accessibility, seat) = (start_accessibility(&home, &bus), Sway(&home));
    // Without a keyboard that stays, no window has the focus.
    let _keyboard = home.command("wtype").args(["-s", "600000"]).background();
    let (field, screen) = (seat.open_field(), Screen::read(&seat));
    seat.xdotool(&["-M", "logo", "-M", "alt", "o"]);
    wait_until("the shortcut", || fs::exists(&pressed).unwrap());
    let mut picker = home.shell(&format!("exec {command}")).background();
    screen.type_into("Passphrase", &format!("{PASSPHRASE}\nvp\n"));
    assert!(picker.wait().success());
    assert_eq!(field.await_text(6), code_of(VPN));
    assert_eq!(field.events("submitted").len(), 0);
}

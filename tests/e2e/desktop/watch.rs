//! `flauthctl watch`, in tmux.

use std::fs;

use flauth_otp::{Account, Details, uri};
use flauth_proto::{Request, Role};
use rustix::process::{Pid, Signal, kill_process};

use super::{
    STEADY, STEADY_CODES,
    rig::{self, Xvfb},
};
use crate::support::{
    GITHUB, Home, PASSPHRASE, Raw, SECRET, Tmux, codes_since, unix_now, wait_until,
};

const AWS: &str = "otpauth://totp/AWS:root?secret=JBSWY3DPEHPK3PXP";
const HIDDEN: &str = "••• •••";

/// Whether the screen has a code that `uri` gave since then.
fn shows_code(screen: &str, uri: &str, since: u64) -> bool {
    codes_since(uri, since)
        .iter()
        .any(|code| screen.contains(&format!("{} {}", &code[..3], &code[3..])))
}

fn is_selected(screen: &str, name: &str) -> bool {
    screen.lines().any(|line| line.starts_with(" ›") && line.contains(name))
}

#[test]
fn without_a_terminal_it_points_to_list() {
    Home::new().ctl(&["watch"]).fails(2, "flauthctl list --codes");
}

#[test]
#[ignore = "system: needs tmux"]
fn a_bare_flauthctl_hides_codes_until_they_are_selected_or_revealed() {
    let (home, since) = (Home::with_accounts(&[GITHUB, AWS]), unix_now());
    let tmux = Tmux::run(&home, "flauthctl");
    let only = |shown, hidden| {
        tmux.wait("one code", |screen| {
            shows_code(screen, shown, since)
                && !shows_code(screen, hidden, since)
                && screen.contains(HIDDEN)
        })
    };
    only(GITHUB, AWS);
    tmux.key("Down");
    only(AWS, GITHUB);
    tmux.key("C-r");
    tmux.wait("both codes", |screen| {
        [GITHUB, AWS].iter().all(|uri| shows_code(screen, uri, since))
    });
}

#[test]
#[ignore = "system: needs tmux"]
fn codes_roll_over_and_the_next_one_shows_in_the_last_seconds() {
    let quick = format!("{GITHUB}&period=2");
    let home = Home::with_accounts(&[&quick]);
    let tmux = Tmux::run(&home, "flauthctl watch");
    tmux.wait_for("━");
    let (account, later) = (uri::parse(&quick).unwrap(), unix_now() + 2);
    tmux.wait("a later code with its next", |screen| {
        let digits = screen.replace(' ', "");
        let code = |time| account.code_at(time).unwrap().expose().to_owned();
        (later..=unix_now()).any(|time| {
            digits.contains(&format!("ana{}", code(time)))
                && digits.contains(&format!("next{}", code(time + 2)))
        })
    });
}

#[test]
#[ignore = "system: needs tmux, xvfb and xclip"]
fn typing_filters_and_enter_copies_and_only_that_uses_up_a_hotp_code() {
    let mut home = Home::with_accounts(&[GITHUB, STEADY]);
    let _display = Xvfb::start(&mut home);
    let tmux = Tmux::run(&home, "flauthctl watch b");
    tmux.wait_for("Flauth › b");
    tmux.type_text("an");
    tmux.wait("the filter", |screen| screen.contains("1 of 2") && !screen.contains("GitHub"));
    tmux.key("Enter");
    wait_until("the copy", || rig::pasted(&home) == STEADY_CODES[0]);
    tmux.key("Tab");
    tmux.wait_for("no next code");
    assert_eq!(home.ctl(&["get", "bank"]).ok(), STEADY_CODES[1]);
}

#[test]
#[ignore = "system: needs tmux"]
fn a_lock_blanks_the_list_and_the_pin_brings_it_back() {
    let home = Home::with_accounts(&[GITHUB]);
    let tmux = Tmux::run(&home, "flauthctl watch github");
    tmux.wait_for("GitHub");
    home.ctl(&["lock"]).ok();
    tmux.wait("a blank prompt", |screen| {
        screen.contains("5 tries left") && !screen.to_lowercase().contains("github")
    });
    tmux.key("Enter");
    tmux.type_text("nope");
    tmux.wait_for("Passphrase: ••••");
    tmux.key("Enter");
    tmux.wait("the complaint", |screen| {
        screen.contains("Wrong passphrase.") && screen.contains("4 tries left")
    });
    tmux.type_text(PASSPHRASE);
    tmux.key("Enter");
    tmux.wait("the list", |screen| screen.contains("GitHub") && screen.contains("1 failed try"));
    tmux.key("C-l");
    tmux.wait_for("Flauth is locked");
    assert_eq!(home.state(), "locked");
}

#[test]
#[ignore = "system: needs tmux"]
fn a_lockout_counts_down() {
    let home = Home::bare();
    home.configure("[lockout]\nattempts = 1\nduration = '1h'");
    home.init();
    home.ctl(&["lock"]).ok();
    let tmux = Tmux::run(&home, "flauthctl watch");
    tmux.wait_for("1 try left");
    tmux.type_text("nope\r");
    let first = tmux.wait_for("Too many wrong tries. Try again in 3");
    let line = first.lines().find(|line| line.contains("Try again")).unwrap();
    tmux.wait("the count to move", |screen| screen.contains("Try again") && !screen.contains(line));
}

#[test]
#[ignore = "system: needs tmux"]
fn it_holds_the_vault_open_only_while_it_has_the_focus_and_runs() {
    let home = Home::with_accounts(&[GITHUB]);
    let tmux = Tmux::run(&home, "flauthctl watch");
    let held = |is_held| {
        wait_until("the hold to change", || home.status()["locks_in"].is_null() == is_held)
    };
    tmux.wait_for("GitHub");
    held(true);
    tmux.type_text("\x1b[O");
    held(false);
    tmux.type_text("\x1b[I");
    held(true);
    tmux.key("C-c");
    held(false);
}

#[test]
#[ignore = "system: needs tmux"]
fn a_list_that_nobody_touches_lets_the_vault_lock() {
    let home = Home::with_accounts(&[&format!("{GITHUB}&period=1")]);
    let tmux = Tmux::run(&home, "flauthctl watch");
    tmux.wait_for("GitHub");
    home.configure("[lock]\ngrace = '2s'\nview_idle = '1s'");
    tmux.wait_for("Flauth is locked");
}

#[test]
#[ignore = "system: needs tmux"]
fn it_follows_changes_and_outlives_the_daemon() {
    let home = Home::unlocked();
    let tmux = Tmux::run(&home, "flauthctl watch");
    tmux.wait_for("No accounts yet");
    home.add(GITHUB);
    tmux.wait_for("GitHub");
    home.kill_daemon();
    tmux.wait("a blank screen", |screen| {
        screen.contains("not running") && !screen.contains("GitHub")
    });
    tmux.key("Enter");
    tmux.wait_for("Passphrase:");
    home.unlock(PASSPHRASE).ok();
    tmux.wait_for("GitHub");
}

#[test]
#[ignore = "system: needs tmux"]
fn ten_thousand_accounts_fit_forty_columns_without_colour_and_names_stay_text() {
    let home = Home::unlocked();
    let account = |n: u32| {
        let secret = data_encoding::BASE32_NOPAD.encode(&n.to_be_bytes().repeat(5));
        let details = Details::named(
            &format!("Site{n} 株式会社のとても長い名前"),
            "\x1b[31mred\x1b]0;title\x07",
        );
        Account { details, ..uri::parse(&GITHUB.replace(SECRET, &secret)).unwrap() }
    };
    let request = Request::Add { accounts: (0..10_000).map(account).collect(), dry_run: false };
    Raw::connect(&home, Role::Owner).request(&request).unwrap();
    let tmux = Tmux::run_sized(&home, "NO_COLOR=1 flauthctl watch", 40, 12);
    tmux.wait_for("10000 accounts");
    tmux.key("End");
    tmux.wait("the last account", |screen| is_selected(screen, "Site9999"));
    tmux.type_text("site4242");
    // On the way there the count is 1111, 111 and 11, which end alike.
    let screen = tmux.wait("one row", |screen| {
        screen.contains("1 of 10000") && ["Site4242", " s"].iter().all(|it| is_selected(screen, it))
    });
    assert!(screen.contains("\u{fffd}[31m"), "{screen}");
    let styled = tmux.tmux(&["capture-pane", "-p", "-e"]);
    assert!(
        ["\x1b[31m", "\x1b[32m", "\x1b[38;"].iter().all(|colour| !styled.contains(colour)),
        "{styled:?}"
    );
}

#[test]
#[ignore = "system: needs tmux"]
fn the_terminal_is_restored_after_a_key_or_a_signal() {
    let home = Home::with_accounts(&[GITHUB]);
    for signal in [None, Some(Signal::TERM), Some(Signal::HUP), Some(Signal::INT)] {
        let watch = "sh -c 'echo $$ >pid; exec flauthctl watch'";
        let tmux =
            Tmux::run(&home, &format!("before=$(stty -g); {watch}; test $before = $(stty -g)"));
        tmux.wait_for("GitHub");
        let pid = fs::read_to_string(home.path("pid")).unwrap().trim().parse().unwrap();
        match signal {
            Some(signal) => kill_process(Pid::from_raw(pid).unwrap(), signal).unwrap(),
            None => tmux.key("Escape"),
        }
        assert!(!tmux.wait_for("[exit 0]").contains("GitHub"));
        assert_eq!(tmux.tmux(&["display", "-p", "#{alternate_on} #{cursor_flag}"]), "0 1");
    }
}

#[test]
#[ignore = "system: needs tmux"]
fn ctrl_z_gives_the_terminal_and_the_vault_back_until_fg() {
    let home = Home::with_accounts(&[GITHUB]);
    let tmux = Tmux::run(&home, "set -m; flauthctl watch; echo paused; read line; fg");
    tmux.wait_for("GitHub");
    tmux.key("C-z");
    assert!(!tmux.wait_for("paused").contains("GitHub"));
    wait_until("the grace to start", || !home.status()["locks_in"].is_null());
    tmux.key("Enter");
    tmux.wait_for("GitHub");
}

#[test]
#[ignore = "system: needs tmux"]
fn the_rest_of_a_pin_does_not_land_in_the_filter_when_the_vault_opens_meanwhile() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl(&["lock"]).ok();
    let tmux = Tmux::run(&home, "flauthctl watch");
    tmux.wait_for("Passphrase:");
    tmux.type_text("correct ");
    tmux.wait_for("••••••••");
    home.unlock(PASSPHRASE).ok();
    tmux.wait_for("finish typing");
    tmux.type_text("horse 42\rgit");
    assert!(!tmux.wait_for("Flauth › git").contains("horse"));
}

#[test]
#[ignore = "system: needs tmux"]
fn a_filter_typed_straight_after_the_pin_is_kept() {
    let home = Home::with_accounts(&[GITHUB, AWS]);
    home.ctl(&["lock"]).ok();
    let tmux = Tmux::run(&home, "flauthctl watch");
    tmux.wait_for("Passphrase:");
    tmux.type_text(&format!("{PASSPHRASE}\raws"));
    tmux.wait("the filter", |screen| screen.contains("Flauth › aws") && is_selected(screen, "AWS"));
}

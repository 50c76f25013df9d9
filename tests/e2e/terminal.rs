//! What a person sees and types.

use crate::support::{GITHUB, Home, PASSPHRASE, SECRET, Tmux, codes_since, unix_now};

#[test]
#[ignore = "system: needs tmux"]
fn init_and_add_ask_without_echoing() {
    let (home, since) = (Home::new(), unix_now());
    let terminal = Tmux::run(&home, "flauthctl init && flauthctl add");
    terminal.answer("New passphrase", "short");
    terminal.wait_for("needs 8 or more characters");
    terminal.answer("New passphrase", PASSPHRASE);
    terminal.answer("Once more", "correct horse 43");
    terminal.wait_for("Those differ");
    terminal.answer("New passphrase", PASSPHRASE);
    terminal.answer("Once more", PASSPHRASE);
    terminal.answer("(hidden)", "nnsx 0000");
    terminal.wait_for("not base32");
    terminal.answer("(hidden)", SECRET);
    terminal.answer("Issuer", "GitHub");
    terminal.answer("Name", "ana");
    let screen = terminal.wait_for("[exit 0]");
    assert!(
        screen.contains("No keyring is available") && screen.contains("recovery key"),
        "{screen}"
    );
    assert!(
        !screen.contains("horse") && !screen.contains(SECRET) && !screen.contains("nnsx"),
        "{screen}"
    );
    assert!(codes_since(GITHUB, since).iter().any(|code| screen.contains(code)), "{screen}");
    assert_eq!(home.labels(), ["GitHub:ana"]);
}

#[test]
#[ignore = "system: needs tmux"]
fn a_locked_get_asks_counts_down_a_lockout_and_carries_on() {
    let home = Home::new();
    home.configure("[lock]\ngrace = '1h'\n[lockout]\nattempts = 2\nduration = '1h'");
    let recovery_key = home.init();
    home.add(GITHUB);
    home.ctl(&["lock"]).ok();
    let since = unix_now();
    // Neither standard input nor standard output is the terminal.
    let terminal =
        Tmux::run(&home, "code=$(flauthctl get github </dev/null) && echo \"got $code\"");
    terminal.answer("Passphrase:", "wrong");
    terminal.wait_for("1 try left");
    terminal.answer("Passphrase:", "wrong");
    let first = terminal.wait_for("Locked out for 3");
    terminal.wait("the countdown to move", |screen| {
        screen.contains("Locked out for 3") && screen != first
    });
    home.ctl_with(&["unlock", "--recovery", "--stdin"], recovery_key).says(0, "2 failed tries");
    terminal.answer("Passphrase:", PASSPHRASE);
    let screen = terminal.wait_for("[exit 0]");
    assert!(
        codes_since(GITHUB, since).iter().any(|code| screen.contains(&format!("got {code}"))),
        "{screen}"
    );
}

#[test]
#[ignore = "system: needs tmux"]
fn interrupting_a_prompt_restores_the_echo_and_costs_no_try() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl(&["lock"]).ok();
    let terminal = Tmux::run(&home, "flauthctl get github");
    terminal.wait_for("Passphrase:");
    terminal.type_text("half");
    terminal.key("C-c");
    terminal.wait_for("[exit 1]");
    terminal.type_text("visible");
    assert!(!terminal.wait_for("visible").contains("half"));
    assert_eq!(home.status()["attempts_left"], 5);
}

#[test]
#[ignore = "system: needs tmux"]
fn several_matches_give_a_chooser_and_remove_asks() {
    let home = Home::with_accounts(&[
        GITHUB,
        "otpauth://hotp/GitHub:bo?secret=NNSXG5DSMVWC2NBS&counter=5",
    ]);
    let terminal =
        Tmux::run(&home, "flauthctl get github; flauthctl remove github; flauthctl remove bo");
    terminal.answer("Which one? [1-2]", "7");
    terminal.answer("Which one? [1-2]", "2");
    terminal.wait_for("509518");
    terminal.answer("Which one? [1-2]", "1");
    terminal.answer("Move GitHub:ana to the trash?", "");
    terminal.answer("Move GitHub:bo to the trash?", "y");
    terminal.wait_for("[exit 0]");
    assert_eq!(home.labels(), ["GitHub:ana"]);
}

#[test]
#[ignore = "system: needs tmux"]
fn passwd_asks_for_the_old_passphrase_once() {
    let home = Home::unlocked();
    let terminal = Tmux::run(&home, "flauthctl passwd");
    terminal.answer("Passphrase:", PASSPHRASE);
    terminal.answer("New passphrase", "battery staple");
    terminal.answer("Once more", "battery staple");
    terminal.wait_for("[exit 0]");
    home.unlock("battery staple").ok();
}

#[test]
#[ignore = "system: needs tmux"]
fn a_second_pasted_uri_does_not_reach_the_shell() {
    let home = Home::unlocked();
    let terminal =
        Tmux::run(&home, "flauthctl add; echo next:; read -r left; echo \"left [$left]\"");
    terminal.wait_for("(hidden)");
    terminal.type_text(&format!("{GITHUB}\n{GITHUB}\n"));
    terminal.answer("next:", "nothing");
    assert!(terminal.wait_for("left [").contains("left [nothing]"));
}

#[test]
#[ignore = "system: needs tmux"]
fn trash_empty_destroys_only_what_it_showed() {
    let home = Home::with_accounts(&[GITHUB, "otpauth://totp/AWS:root?secret=MFRGGZDF"]);
    home.ctl(&["remove", "aws", "--yes"]).ok();
    let terminal = Tmux::run(&home, "flauthctl trash empty");
    terminal.answer("Destroy 1 account for good?", "y");
    home.ctl(&["remove", "github", "--yes"]).ok();
    terminal.answer("Passphrase:", PASSPHRASE);
    terminal.wait_for("Destroyed 1 account");
    home.ctl(&["restore", "github"]).ok();
}

#[test]
#[ignore = "system: needs tmux"]
fn a_new_pin_without_a_keyring_fails_before_it_is_typed() {
    let home = Home::unlocked();
    let terminal = Tmux::run(&home, "flauthctl passwd --pin");
    terminal.answer("Passphrase:", PASSPHRASE);
    assert!(terminal.wait_for("[exit 1]").contains("no keyring"));
}

#[test]
#[ignore = "system: needs tmux and faketime"]
fn add_shows_a_person_two_codes_in_a_row_and_a_script_one() {
    let home = Home::new();
    let _daemon = home.start_daemon_at("2023-11-14 22:13:20");
    home.init();
    let screen =
        Tmux::run(&home, &format!("echo '{GITHUB}' | flauthctl add -")).wait_for("[exit 0]");
    assert!(screen.contains("511190\nThe next, in ") && screen.contains(" s: 126468"), "{screen}");
    let piped = home.ctl_with(&["add", "-"], GITHUB);
    assert!(piped.stdout == "511190\n" && !piped.stderr.contains("126468"), "{piped:?}");
}

#[test]
#[ignore = "system: needs tmux"]
fn a_mistyped_name_gets_a_suggestion_that_no_script_sees() {
    let home = Home::with_accounts(&[GITHUB]);
    for command in ["get", "rm"] {
        let screen = Tmux::run(&home, &format!("flauthctl {command} githbu")).wait_for("[exit 6]");
        assert!(screen.contains("Did you mean GitHub:ana?"), "{screen}");
    }
    Tmux::run(&home, "flauthctl restore github").wait_for("nothing in the trash");
    for command in ["flauthctl get zebra", "flauthctl get githbu 2>said; cat said"] {
        let screen = Tmux::run(&home, command).wait_for("[exit ");
        assert!(screen.contains("no account") && !screen.contains("GitHub"), "{screen}");
    }
}

#[test]
#[ignore = "system: needs tmux and faketime"]
fn the_log_is_in_local_time_for_a_person_and_in_utc_for_a_script() {
    let mut home = Home::new();
    let _daemon = home.start_daemon_at("2026-12-18 20:30:00");
    home.init();
    home.add(GITHUB);
    home.set("TZ", "IST-5:30");
    let screen = Tmux::run(&home, "flauthctl log").wait_for("[exit 0]");
    assert!(screen.contains("2026-12-19 02:00:00 IST"), "{screen}");
    assert!(home.ctl(&["log"]).ok().starts_with("2026-12-18T20:30:00Z"));
}

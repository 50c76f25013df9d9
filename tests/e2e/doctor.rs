//! `doctor`, completions and man pages.

use std::{fs, os::unix::fs::PermissionsExt};

use serde_json::Value;

use crate::support::{FLAUTHCTL, FLAUTHD, GITHUB, Home, Output, Run, Tmux};

fn problems(output: &Output) -> Vec<String> {
    let checks: Vec<Value> = serde_json::from_str(&output.stdout).unwrap();
    let problems = checks.iter().filter(|check| check["ok"] == false);
    problems
        .map(|check| {
            format!(
                "{}: {}",
                check["subject"].as_str().unwrap(),
                check["message"].as_str().unwrap()
            )
        })
        .collect()
}

#[test]
fn a_server_with_no_desktop_is_healthy_and_each_trouble_has_its_remedy() {
    let mut home = Home::unlocked();
    let report = home.ctl(&["doctor"]).ok();
    for subject in [
        "daemon",
        "permissions",
        "keyring",
        "clock",
        "service",
        "tray",
        "clipboard",
        "pinentry",
        "browser",
    ] {
        assert!(report.to_lowercase().contains(subject), "{subject} in {report}");
    }
    home.script("timedatectl", "echo no");
    fs::set_permissions(home.data("vault"), fs::Permissions::from_mode(0o644)).unwrap();
    home.configure("[lock]\ngrace = 'soon'");
    home.ctl(&["stop"]).ok();
    let found = problems(&home.ctl(&["doctor", "--json"]).says(1, "3 problems"));
    assert!(home.ctl(&["doctor"]).stdout.starts_with("PROBLEM"));
    for (problem, remedy) in found.iter().zip(["line 2", "chmod go=", "timedatectl set-ntp true"]) {
        assert!(problem.contains(remedy), "{found:?}");
    }
}

#[test]
fn all_is_well_only_while_nothing_is_unknown_or_at_risk() {
    let mut home = Home::unlocked();
    let clock = |home: &Home| {
        let checks: Vec<Value> =
            serde_json::from_value(home.ctl(&["doctor", "--json"]).json()).unwrap();
        checks.into_iter().find(|check| check["subject"] == "clock").unwrap()
    };
    home.script("timedatectl", "echo yes");
    assert_eq!(clock(&home)["level"], "fine");
    home.add(GITHUB);
    let report = home.ctl(&["doctor"]).says(0, "Nothing is broken, but see the");
    assert!(
        report.stdout.starts_with("note") && !report.stderr.contains("All is well"),
        "{report:?}"
    );
    // The kernel of this machine may say either.
    home.script("timedatectl", "exit 1");
    let by_kernel = clock(&home);
    assert_eq!(by_kernel["level"] == "fine", by_kernel["message"] == "synchronised", "{by_kernel}");
}

#[test]
#[ignore = "system: needs faketime"]
fn a_clock_that_is_behind_the_last_save_is_told_of_with_every_code() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl(&["stop"]).ok();
    let _daemon = home.start_daemon_as(home.command("faketime").args(["-f", "-1096d", FLAUTHD]));
    let behind = "days behind the vault's last save";
    home.ctl(&["status"]).says(0, behind);
    home.unlock(crate::support::PASSPHRASE).says(0, behind);
    home.add("otpauth://totp/Later?secret=MFRGGZDF");
    home.ctl(&["get", "github"]).says(0, behind);
    home.ctl(&["list", "--codes"]).says(0, behind);
    assert!(home.ctl(&["doctor"]).says(1, "1 problem").stdout.contains(behind));
    home.ctl(&["edit", "later", "--note", "the clock is right"]).ok();
    assert_eq!(home.status()["warnings"], serde_json::json!([]));
}

#[test]
fn a_daemon_left_from_an_older_install_is_restarted() {
    let home = Home::new();
    home.command("cp").args([FLAUTHCTL, FLAUTHD, "."]).run().ok();
    let old =
        home.command(home.path("flauthctl")).args(["status", "--json"]).run().json()["pid"].clone();
    home.init();
    assert!(!home.ctl(&["doctor"]).ok().contains("restarted"));
    fs::remove_file(home.path("flauthd")).unwrap();
    assert!(home.ctl(&["doctor"]).ok().contains("restarted, as it was left from another install"));
    assert_ne!(home.status()["pid"], old);
}

#[test]
#[ignore = "system: needs tmux, zsh and fish"]
fn each_shell_completes_commands_and_account_names_and_runs_nothing_from_a_name() {
    let home = Home::with_accounts(&[GITHUB, "otpauth://totp/$(touch pwned):`id`?secret=MFRGGZDF"]);
    home.ctl(&["manuals", "share"]).ok();
    for (shell, setup) in [
        ("bash --norc", "source share/bash-completion/completions/flauthctl"),
        ("zsh -f", "fpath+=$PWD/share/zsh/site-functions; autoload compinit; compinit -u -D"),
        ("fish --no-config", "source share/fish/vendor_completions.d/flauthctl.fish"),
    ] {
        let terminal = Tmux::run(&home, shell);
        terminal.type_text(&format!("{setup}; printf 'rea%s\\n' dy\n"));
        terminal.wait_for("ready");
        terminal.type_text("flauthctl remo\t");
        terminal.wait_for("flauthctl remove");
        terminal.type_text("gi\t");
        terminal.wait_for("flauthctl remove github");
    }
    assert!(!home.path("pwned").exists());
}

#[test]
fn completion_never_prompts_or_starts_a_daemon() {
    let home = Home::with_accounts(&[GITHUB]);
    assert_eq!(home.ctl(&["account-words"]).ok(), "ana\ngithub");
    for command in ["lock", "stop"] {
        home.ctl(&[command]).ok();
        assert_eq!(home.ctl(&["account-words"]).ok(), "");
    }
    assert!(!home.paths().endpoint.exists());
    let script = home.ctl(&["completions", "fish"]).ok();
    assert!(script.contains("restore-vault") && !script.contains("manuals"));
}

#[test]
#[ignore = "system: needs man-db"]
fn man_shows_a_page_for_each_command() {
    let home = Home::bare();
    home.ctl(&["manuals", "share"]).ok();
    let page = |name| home.command("man").args(["-M", "share/man", name]).run().ok();
    assert!(page("flauthctl").contains("Exit codes"));
    assert!(page("flauthctl-token-create").contains("renewable"));
}

#[test]
fn steam_accounts_with_decimal_codes_are_named_with_the_command_that_mends_them() {
    let home = Home::with_accounts(&[
        GITHUB,
        "otpauth://totp/Steam:bo?secret=MFRGG&digits=6",
        "otpauth://totp/Games?secret=MFRGGZDF&digits=5",
        "otpauth://totp/Door:cy?secret=MZTWQ&digits=5",
    ]);
    let report = home.ctl(&["doctor", "--json"]).says(1, "2 problems");
    assert!(report.stdout.contains("Door:cy has five digits"), "{report:?}");
    for (problem, label) in problems(&report).iter().zip(["Steam:bo", "Games"]) {
        assert!(problem.contains(label), "{problem}");
        let remedy = problem.split('`').nth(1).unwrap().split(' ').skip(1);
        let arguments: Vec<_> = remedy.chain(["--stdin"]).collect();
        home.ctl_with(&arguments, crate::support::PASSPHRASE).ok();
    }
    let kinds: Vec<_> = home.accounts().iter().map(|account| account["kind"].clone()).collect();
    assert_eq!(kinds, ["totp", "steam", "steam", "totp"]);
    home.ctl(&["doctor"]).ok();
    home.ctl(&["lock"]).ok();
    assert!(home.ctl(&["doctor"]).ok().contains("not checked while locked"));
}

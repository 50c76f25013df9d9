//! The log of who took which code.

use std::fs;

use flauth_proto::{Code, Request, Role, Target, WhichCode};
use serde_json::Value;

use crate::support::{FLAUTHCTL, GITHUB, Home, PASSPHRASE, Raw, Run, SECRET, unix_now};

fn summary(entry: &Value) -> String {
    let parts = [
        &entry["event"],
        &entry["detail"],
        &entry["accounts"][0]["label"],
        &entry["origin"],
        &entry["token"],
    ];
    parts.iter().filter_map(|part| part.as_str()).collect::<Vec<_>>().join(" / ")
}

#[test]
fn it_tells_what_happened_and_holds_no_name_site_or_code_in_the_clear() {
    let home = Home::bare();
    home.configure("[lock]\ngrace = '1h'\n[lockout]\nattempts = 2\nduration = '1h'");
    let recovery_key = home.init();
    home.add(GITHUB);
    home.ctl(&["edit", "github", "--add-site", "finch.test"]).ok();
    let id = home.accounts()[0]["id"].as_str().unwrap().parse().unwrap();
    let code: Code = Raw::connect(&home, Role::Browser)
        .call(&Request::Fill { id, origin: "https://login.finch.test".into() });
    let token = home
        .ctl_with(&["token", "create", "ci", "--account", "github", "--stdin"], PASSPHRASE)
        .ok();
    home.ctl_with(&["qr", "github", "--stdin"], PASSPHRASE).ok();
    home.ctl(&["lock"]).ok();
    home.command("sh")
        .args(["-c", "flauthctl get github; :"])
        .env("FLAUTH_TOKEN", token)
        .run()
        .ok();
    home.ctl(&["log"]).fails(3, "locked");
    (0..2).for_each(|_| drop(home.unlock("wrong")));
    home.kill_daemon();
    home.ctl_with(&["unlock", "--recovery", "--stdin"], recovery_key).says(0, "2 failed tries");
    home.ctl(&["remove", "github", "--yes"]).ok();

    let log = home.ctl(&["log", "--json"]).json();
    assert_eq!(
        log.as_array().unwrap().iter().map(summary).collect::<Vec<_>>(),
        [
            "unlock / passphrase",
            "add / GitHub:ana",
            "code / GitHub:ana",
            "edit / GitHub:ana",
            "code / GitHub:ana / login.finch.test",
            "token_created / GitHub:ana / ci",
            "export / GitHub:ana",
            "lock / request",
            "code / GitHub:ana / ci",
            "failed_try / passphrase",
            "failed_try / passphrase",
            "lockout",
            "unlock / recovery key",
            "remove / GitHub:ana",
        ]
    );
    assert_eq!(log[8]["program"], "flauthctl from sh");
    assert!(home.ctl(&["log", "--since", "1h"]).ok().contains("token ci, flauthctl from sh"));
    assert_eq!(home.ctl(&["log", "--since", &(unix_now() + 9).to_string()]).ok(), "");

    let on_disk = fs::read_to_string(home.data("audit/newer")).unwrap();
    for private in ["GitHub", "ana", "finch", SECRET, &format!("\"{}\"", code.code.expose())] {
        assert!(!on_disk.contains(private), "{private}");
    }
    home.ctl_with(&["trash", "empty", "--stdin"], PASSPHRASE).ok();
    assert!(!home.command(FLAUTHCTL).arg("log").run().ok().contains("GitHub"));
}

#[test]
fn it_stays_within_two_mebibytes_and_survives_a_cut_line() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl(&["stop"]).ok();
    let nearly_full = "{\"time\":1,\"event\":\"old\"}\n".repeat(41_940) + "{\"time\":2,\"ev";
    fs::write(home.data("audit/newer"), &nearly_full[nearly_full.len() - 1_047_000..]).unwrap();
    fs::write(home.data("audit/older"), "{\"time\":0,\"event\":\"oldest\"}").unwrap();
    home.unlock(PASSPHRASE).ok();
    let mut client = Raw::connect(&home, Role::Owner);
    for _ in 0..100 {
        client.call::<Code>(&Request::Get {
            target: Target::Query("github".into()),
            which: WhichCode::Current,
        });
    }
    let size = |name| fs::metadata(home.data(name)).unwrap().len();
    assert!(size("audit/newer") < 20_000 && size("audit/older") <= 1 << 20);
    let log = home.ctl(&["log"]).ok();
    assert_eq!(
        (log.matches("GitHub:ana").count(), log.contains("unlock"), log.contains("oldest")),
        (100, true, false)
    );
}

#[test]
fn syncs_are_in_it_and_one_that_keeps_failing_shows_in_doctor() {
    let mut home = Home::with_accounts(&[GITHUB]);
    home.set("FLAUTH_BACKUP_PASSWORD", "wombat lantern oblique 7 ferry");
    fs::create_dir(home.path("remote")).unwrap();
    home.ctl_with(&["sync", "setup", "remote", "--stdin"], PASSPHRASE).ok();
    fs::rename(home.path("remote"), home.path("unplugged")).unwrap();
    (0..3).for_each(|_| assert_eq!(home.ctl(&["sync"]).code, 1));
    let report = home.ctl(&["doctor"]).says(1, "problem").stdout;
    assert!(
        report.lines().any(|line| line.starts_with("PROBLEM") && line.contains("sync")),
        "{report}"
    );
    home.ctl(&["sync", "off"]).ok();
    let log: Vec<_> =
        home.ctl(&["log", "--json"]).json().as_array().unwrap().iter().map(summary).collect();
    for wanted in ["sync / set up", "sync", "sync / failed", "sync / turned off"] {
        assert!(log.iter().any(|entry| entry == wanted), "{wanted} in {log:?}");
    }
}

#[test]
fn one_that_cannot_be_written_is_warned_of_and_one_that_was_removed_starts_again() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl(&["lock"]).ok();
    fs::remove_dir_all(home.data("audit")).unwrap();
    fs::write(home.data("audit"), "in the way").unwrap();
    home.unlock(PASSPHRASE).says(0, "the log is missing entries");
    fs::remove_file(home.data("audit")).unwrap();
    home.ctl(&["get", "github"]).ok();
    assert!(home.ctl(&["log"]).ok().contains("GitHub:ana"));
    assert_eq!(home.ctl(&["status"]).stderr, "");
}

//! Tokens under a wrong clock, a damaged `grants` file and a restored backup.

use std::fs;

use serde_json::{Value, json};

use crate::{
    support::{GITHUB, Home, PASSPHRASE, Run, codes_since, unix_now, wait_until},
    tokens::{claims, create, ctl, grants, with_token},
};

const OTHER: &str = "otpauth://totp/Finch:ana?secret=GEZDGNBVGY3TQOJQ";

#[track_caller]
fn assert_works(home: &Home, token: &str) {
    let since = unix_now();
    let code = ctl(home, token, &["get", "github"]).ok();
    assert!(codes_since(GITHUB, since).contains(&code));
}

fn with_clock<T>(home: &Home, offset: &str, action: impl FnOnce() -> T) -> T {
    home.ctl(&["stop"]).ok();
    let _daemon = home.start_daemon_at(offset);
    let result = action();
    home.ctl(&["stop"]).ok();
    result
}

fn edit_grants(home: &Home, edit: impl FnOnce(&mut Value)) {
    home.ctl(&["stop"]).ok();
    let mut file = serde_json::from_slice(&fs::read(home.data("grants")).unwrap()).unwrap();
    edit(&mut file);
    fs::write(home.data("grants"), file.to_string()).unwrap();
}

#[test]
#[ignore = "system: needs faketime"]
fn a_clock_that_was_ahead_costs_no_token() {
    let (home, token) = with_token();
    for (offset, note) in [("+9h", "first"), ("+4000d", "second")] {
        with_clock(&home, offset, || {
            ctl(&home, &token, &["get", "github"]).fails(9, "this machine's clock");
            home.ctl_with(&["edit", "github", "--note", note, "--stdin"], PASSPHRASE).ok();
            assert_eq!(home.ctl(&["token", "list", "--json"]).json(), json!([]));
        });
        assert_works(&home, &token);
    }
    with_clock(&home, "+9h", || home.ctl(&["token", "revoke", "ci"]).ok());
    ctl(&home, &token, &["get", "github"]).fails(9, "revoked");
}

#[test]
#[ignore = "system: needs faketime"]
fn nor_does_it_cost_a_grant_as_the_first_release_stored_it() {
    let (home, token) = with_token();
    edit_grants(&home, |file| {
        let file = file.as_object_mut().unwrap();
        file.retain(|name, _| ["format", "signing_key", "grants"].contains(&name.as_str()));
        file["grants"][0].as_object_mut().unwrap().remove("run_ends").unwrap();
    });
    with_clock(&home, "+9h", || ctl(&home, &token, &["list"]).fails(9, "expired"));
    assert_works(&home, &token);
}

#[test]
#[ignore = "system: needs faketime"]
fn a_wrong_clock_lengthens_no_token() {
    let home = Home::with_accounts(&[GITHUB]);
    let brief = |name, more: &[&str]| {
        create(&home, name, &[&["--account", "github", "--ttl", "2s"], more].concat()).ok()
    };
    let made_ahead = with_clock(&home, "+9h", || brief("ahead", &[]));
    let pair = brief("renewable", &["--renewable", "30d"]);
    let renewed_ahead =
        with_clock(&home, "+9h", || home.ctl_with(&["token", "refresh"], &pair).ok());
    let plain = brief("plain", &[]);
    home.kill_daemon();
    wait_until("the end", || unix_now() > claims(&plain)["exp"].as_u64().unwrap() + 1);

    with_clock(&home, "-1h", || {
        for token in [&made_ahead, &pair, &renewed_ahead, &plain] {
            ctl(&home, token, &["get", "github"]).fails(9, "expired");
        }
    });
    assert_eq!(grants(&home).iter().map(|grant| &grant["name"]).collect::<Vec<_>>(), ["renewable"]);
}

#[test]
#[ignore = "system: needs faketime"]
fn a_renewal_under_a_clock_that_is_ahead_does_not_shorten_the_refresh_token() {
    let home = Home::with_accounts(&[GITHUB]);
    let pair = create(&home, "ci", &["--account", "github", "--renewable", "12h"]).ok();
    let renewed = with_clock(&home, "+9h", || home.ctl_with(&["token", "refresh"], &pair).ok());
    let end = |pair: &str| claims(pair.lines().nth(1).unwrap())["run_exp"].as_u64().unwrap();
    assert_eq!(end(&renewed), end(&pair));
}

#[test]
fn an_unusable_grants_file_is_named_and_left_alone_and_its_tokens_come_back_with_it() {
    let (home, token) = with_token();
    let path = home.data("grants");
    let good = fs::read(&path).unwrap();
    for (at, (bad, cause)) in [
        (Some(&good[..good.len() / 2]), "the file is damaged"),
        (Some(&b""[..]), "the file is damaged"),
        (Some(br#"{"format":2}"#), "newer release"),
        (None, "Is a directory"),
    ]
    .into_iter()
    .enumerate()
    {
        home.ctl(&["stop"]).ok();
        fs::remove_file(&path).unwrap();
        bad.map_or_else(|| fs::create_dir(&path), |bytes| fs::write(&path, bytes)).unwrap();
        ctl(&home, &token, &["get", "github"]).fails(1, cause);
        home.unlock(PASSPHRASE).says(0, "no token works");
        home.ctl(&["edit", "github", "--note", &at.to_string()]).ok();
        for command in ["token list", "token revoke ci", "remove github --yes"] {
            home.ctl(&command.split(' ').collect::<Vec<_>>()).fails(1, cause);
        }
        create(&home, "more", &["--account", "aws"]).fails(1, cause);
        assert_eq!(fs::read(&path).ok().as_deref(), bad);

        let _ = fs::remove_dir(&path);
        fs::write(&path, &good).unwrap();
        assert_works(&home, &token);
        assert_eq!(home.ctl(&["status"]).stderr, "");
    }
}

#[test]
fn a_changed_digit_in_it_is_damage_too_and_costs_no_token() {
    let (home, token) = with_token();
    let path = home.data("grants");
    for field in ["/signing_key", "/grants/0/id"] {
        let good = fs::read(&path).unwrap();
        edit_grants(&home, |file| {
            let value = file.pointer_mut(field).unwrap();
            let text = value.as_str().unwrap();
            *value = json!(format!("{}{}", u8::from(text.starts_with('0')), &text[1..]));
        });
        let bad = fs::read(&path).unwrap();
        home.unlock(PASSPHRASE).says(0, "no token works");
        home.ctl(&["edit", "aws", "--note", field]).ok();
        ctl(&home, &token, &["get", "github"]).fails(1, "grants: the file is damaged");
        assert_eq!(fs::read(&path).unwrap(), bad);
        fs::write(&path, good).unwrap();
        assert_works(&home, &token);
    }
}

#[test]
fn one_that_was_away_during_a_save_still_works_and_one_that_stays_away_can_be_replaced() {
    let (home, token) = with_token();
    let move_away = || {
        home.ctl(&["stop"]).ok();
        fs::rename(home.data("grants"), home.path("away")).unwrap();
    };
    move_away();
    ctl(&home, &token, &["get", "github"]).fails(9, "has no `grants` file");
    home.unlock(PASSPHRASE).ok();
    home.add(OTHER);
    fs::rename(home.path("away"), home.data("grants")).unwrap();
    assert_works(&home, &token);
    move_away();
    assert_works(&home, &create(&home, "ci", &["--account", "github"]).ok());
}

#[test]
fn one_that_was_away_gives_no_code_of_an_account_destroyed_meanwhile() {
    for is_replaced in [false, true] {
        let (home, untouched) = with_token();
        let token = create(&home, "cloud", &["--account", "aws"]).ok();
        fs::rename(home.data("grants"), home.path("away")).unwrap();
        if is_replaced {
            create(&home, "new", &["--account", "github"]).ok();
        }
        home.ctl(&["remove", "aws", "--yes"]).ok();
        home.ctl_with(&["trash", "empty", "--yes", "--stdin"], PASSPHRASE).ok();
        home.ctl(&["lock"]).ok();
        fs::rename(home.path("away"), home.data("grants")).unwrap();
        ctl(&home, &token, &["get", "aws"]).fails(9, "was revoked");
        if !is_replaced {
            assert_works(&home, &untouched);
        }
    }
}

#[test]
fn a_running_daemon_notices_that_it_was_cut_or_taken_away() {
    let (home, token) = with_token();
    let good = fs::read(home.data("grants")).unwrap();
    fs::write(home.data("grants"), &good[..20]).unwrap();
    home.ctl(&["status"]).says(0, "no token works");
    fs::write(home.data("grants"), &good).unwrap();
    assert_works(&home, &token);
    fs::remove_file(home.data("grants")).unwrap();
    ctl(&home, &token, &["get", "github"]).fails(9, "has no `grants` file");
}

#[test]
fn a_backup_restored_over_the_folder_revives_no_revoked_token() {
    let (home, token) = with_token();
    let spared = create(&home, "spared", &["--account", "github"]).ok();
    home.ctl(&["stop"]).ok();
    home.command("cp").args(["-a", "flauth", "backup"]).run().ok();
    home.ctl(&["token", "revoke", "ci"]).ok();
    home.ctl(&["stop"]).ok();
    home.command("cp").args(["-a", "backup/.", "flauth"]).run().ok();
    ctl(&home, &token, &["get", "github"]).fails(9, "revoked");
    assert_works(&home, &spared);
    assert_eq!(grants(&home).len(), 1);
}

#[test]
fn no_token_works_while_the_revocations_are_out_of_reach() {
    let (home, token) = with_token();
    let spared = create(&home, "spared", &["--account", "github"]).ok();
    let (revoked, backup) = (home.data("revoked"), fs::read(home.data("grants")).unwrap());
    home.ctl(&["token", "revoke", "ci"]).ok();
    home.ctl(&["stop"]).ok();
    fs::write(home.data("grants"), backup).unwrap();
    fs::rename(&revoked, home.path("away")).unwrap();
    // Unlike a file mode, these stop root too.
    for target in ["revoked", "nowhere"] {
        std::os::unix::fs::symlink(target, &revoked).unwrap();
        ctl(&home, &token, &["get", "github"]).fails(1, "cannot read the revoked tokens");
        home.ctl(&["status"]).says(0, "no token works");
        fs::remove_file(&revoked).unwrap();
    }
    fs::rename(home.path("away"), &revoked).unwrap();
    ctl(&home, &token, &["get", "github"]).fails(9, "was revoked");
    assert_works(&home, &spared);
}

#[test]
fn on_a_machine_with_no_vault_a_token_is_told_so_and_starts_nothing() {
    let ((_, token), runner) = (with_token(), Home::bare());
    let assert_is_told = || {
        for command in [&["get", "github"][..], &["token", "refresh"]] {
            let arguments = [command, &["--token-file", "-"]].concat();
            runner.ctl_with(&arguments, &token).fails(9, "there is no vault in");
        }
    };
    assert_is_told();
    assert_eq!(fs::read_dir(runner.data("")).unwrap().count(), 0);
    runner.status();
    assert_is_told();
}

#[test]
fn a_token_that_could_not_be_shown_or_stored_does_not_keep_its_name() {
    let home = Home::with_accounts(&[GITHUB]);
    let to_full_disk = "flauthctl token create ci --account github --stdin > /dev/full";
    home.command("sh").args(["-c", to_full_disk]).run_with(PASSPHRASE).fails(1, "No space left");
    fs::create_dir(home.data("vault.new")).unwrap();
    create(&home, "ci", &["--account", "github"]).fails(1, "cannot save");
    assert_eq!(grants(&home).len(), 0);
}

#[test]
fn a_token_of_another_vault_is_refused_in_the_words_that_scripts_know() {
    let ((_, token), (other, _)) = (with_token(), with_token());
    let words = "the token's signature is wrong: it was tampered with, or is for another vault";
    ctl(&other, &token, &["get", "github"]).fails(9, words);
}

//! What must hold on every system.

use std::fs;

use serde_json::{Value, json};

use crate::{
    home::{CODES, FLAUTHCTL, Home, PASSPHRASE, eventually},
    output::Output,
};

const TIMED: &str = "otpauth://totp/GitHub:ana?secret=NNSXG5DSMVWC2NBS";
const BACKUP_PASSWORD: (&str, &str) = ("FLAUTH_BACKUP_PASSWORD", "seven lazy herons wade 42");

#[test]
fn accounts_give_their_codes_and_outlive_the_daemon() {
    let home = Home::unlocked();
    home.ctl_with(&["add", "-"], TIMED).ok();
    let timed = home.ctl(&["get", "github", "--json"]).json();
    let expected =
        flauth_otp::uri::parse(TIMED).unwrap().code_at(timed["valid_from"].as_u64().unwrap());
    assert_eq!(timed["code"], expected.unwrap().expose());
    assert_eq!(home.ctl(&["get", "finch"]).ok(), CODES[0]);
    Output::of(&mut home.command(env!("CARGO_BIN_EXE_flauthd")), "").fails(3, "already serves");

    home.ctl(&["stop"]).ok();
    home.ctl(&["get", "finch"]).fails(3, "locked");
    home.unlock(PASSPHRASE).ok();
    assert_eq!(home.ctl(&["get", "finch"]).ok(), CODES[1]);
    assert!(home.ctl(&["log"]).ok().contains("flauthctl from portable"));
}

#[test]
fn the_vault_locks_when_an_edited_grace_runs_out() {
    let home = Home::unlocked();
    let pid = home.status()["pid"].take();
    home.configure("[lock]\ngrace = '1s'");
    eventually("the lock", || (home.status()["state"] == "locked").then_some(()));
    home.ctl(&["get", "finch"]).fails(3, "locked");
    assert_eq!(home.status()["pid"], pid);
}

#[test]
fn a_lockout_holds_across_a_restart() {
    let home = Home::new();
    home.configure("[lockout]\nattempts = 2\nduration = '1h'");
    home.ctl_with(&["init", "--passphrase", "--stdin"], PASSPHRASE).ok();
    home.ctl(&["lock"]).ok();
    home.unlock("a wrong one").fails(4, "1 try left");
    home.ctl(&["stop"]).ok();
    home.unlock("a wrong one").fails(4, "Locked out");
    home.ctl(&["stop"]).ok();
    home.unlock(PASSPHRASE).fails(5, "locked out");
}

#[test]
fn an_import_and_an_export_carry_every_account() {
    let (home, other) = (Home::unlocked(), Home::unlocked());
    fs::write(home.path("aegis.json"), include_bytes!("../../otp/tests/fixtures/aegis-plain.json"))
        .unwrap();
    let added = home.ctl(&["import", "aegis.json", "--json"]).json()["added"].take();
    assert!(added.as_u64().unwrap() > 1);

    let backup = other.path("backup.json");
    let mut export = home.command(FLAUTHCTL);
    export.envs([BACKUP_PASSWORD]).args(["export", "--format", "aegis", "--stdin"]).arg(&backup);
    Output::of(&mut export, PASSPHRASE).ok();
    Output::of(&mut export, PASSPHRASE).fails(1, "exists");
    Output::of(export.arg("--force"), PASSPHRASE).ok();
    let mut import = other.command(FLAUTHCTL);
    let report =
        Output::of(import.envs([BACKUP_PASSWORD]).args(["import", "--json"]).arg(&backup), "")
            .json();
    assert_eq!((&report["added"], &report["duplicates"]), (&added, &json!(1)));
}

#[test]
fn two_vaults_share_a_counter_through_a_folder() {
    let (home, other) = (Home::unlocked(), Home::unlocked());
    assert_eq!(home.ctl(&["get", "finch"]).ok(), CODES[0]);
    fs::create_dir(home.path("shared")).unwrap();
    for machine in [&home, &other] {
        let mut setup = machine.command(FLAUTHCTL);
        setup.envs([BACKUP_PASSWORD]).args(["sync", "setup", "--stdin"]).arg(home.path("shared"));
        Output::of(&mut setup, PASSPHRASE).says(0, "Sync is set up");
    }
    assert_eq!(other.ctl(&["get", "finch"]).ok(), CODES[1]);
}

#[test]
fn backups_follow_changes_are_thinned_out_and_restore() {
    let (home, other) = (Home::unlocked(), Home::new());
    let folder = home.path("backups");
    let mut set_up = home.command(FLAUTHCTL);
    Output::of(set_up.args(["backup", "setup", "--stdin"]).arg(&folder), PASSPHRASE)
        .says(0, "on the vault's own disk");
    (0..7).for_each(|_| _ = home.ctl(&["backup", "now"]).ok());
    // One more if midnight has just passed.
    assert!((5..=6).contains(&folder.read_dir().unwrap().count()));
    assert_eq!(home.ctl(&["get", "finch"]).ok(), CODES[0]);
    home.ctl(&["stop"]).ok();

    other.ctl_with(&["init", "--passphrase", "--stdin"], "another passphrase").ok();
    let mut import = other.command(FLAUTHCTL);
    Output::of(import.arg("import").arg(&folder).env("FLAUTH_BACKUP_PASSWORD", PASSPHRASE), "")
        .ok();
    assert_eq!(other.ctl(&["get", "finch"]).ok(), CODES[1]);
}

#[test]
fn the_native_host_starts_the_daemon_and_fills_a_linked_site() {
    let home = Home::unlocked();
    let (account, origin) = (&home.ctl(&["list", "--json"]).json()[0]["id"], "https://finch.test");
    home.ctl(&["stop"]).ok();
    let requests = [
        json!({"type": "unlock", "pin": PASSPHRASE}),
        json!({"type": "link", "account": account, "origin": origin}),
        json!({"type": "fill", "account": account, "origin": origin}),
    ];
    let framed = requests.map(|request| {
        let body = json!({"id": 1, "request": request}).to_string();
        [&u32::try_from(body.len()).unwrap().to_ne_bytes(), body.as_bytes()].concat()
    });
    let mut host = home.command(env!("CARGO_BIN_EXE_flauth-native-host"));
    let answers =
        Output::of(host.args(["chrome-extension://id/", "--parent-window=0"]), framed.concat())
            .ok();
    let last: Value =
        serde_json::from_str(&answers[answers.rfind(r#"{"id":1,"#).unwrap()..]).unwrap();
    assert_eq!(last["ok"]["code"], CODES[0], "{answers}");
}

#[test]
#[cfg(not(target_os = "linux"))]
fn fingerprints_are_refused_before_any_pin_is_asked_for() {
    Home::new().ctl(&["fingerprint", "enable"]).fails(1, "only on Linux");
}

//! Turning it on and off, and changing the ways in meanwhile.

use std::{
    fs, thread,
    time::{Duration, Instant},
};

use data_encoding::HEXLOWER;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::{PIN, assert_opens, beside_chip, enable, status};
use crate::{
    formats::header_by_the_manual,
    keys::{recover, with_vault},
    support::{Bus, Home, Keyring, PASSPHRASE, Run, Swtpm, wait_until},
};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v2");

/// Of the vault and of every other file in its folder that has its layout.
fn formats(home: &Home) -> Vec<u8> {
    let folders = [home.data(""), home.data("generations")];
    let files = folders.iter().flat_map(fs::read_dir).flatten().map(|it| it.unwrap().path());
    let files = files.filter(|path| path.extension().is_none_or(|it| it != "new"));
    let vaults = files.filter_map(|it| fs::read(it).ok()).filter(|it| it.starts_with(b"FLAUTHDV"));
    let format = |file: Vec<u8>| {
        let has_seal = header_by_the_manual(&file).0["slots"].to_string().contains("\"tpm\"");
        assert_eq!(has_seal, file[8] == 2);
        file[8]
    };
    let mut formats: Vec<_> = vaults.map(format).collect();
    formats.sort();
    formats.dedup();
    formats
}

/// Whether the vault's header names this device key, given in hex.
fn opens_now(home: &Home, key: &str) -> bool {
    let digest = Sha256::new_with_prefix("flauthd device key")
        .chain_update(HEXLOWER.decode(key.as_bytes()).unwrap());
    let header = header_by_the_manual(&fs::read(home.data("vault")).unwrap()).0;
    header.to_string().contains(&HEXLOWER.encode(&digest.finalize()[..8]))
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn enabling_rekeys_names_what_gets_round_the_chip_and_disabling_undoes_it() {
    beside_chip(|home, chip, keyring| {
        home.ctl_with(&["passwd", "--add-passphrase", "--stdin"], format!("{PIN}\n{PASSPHRASE}\n"))
            .ok();
        home.ctl_with(&["token", "create", "ci", "--account", "github", "--stdin"], PIN).ok();
        home.ctl_with(&["backup", "setup", "backups", "--stdin"], PIN).ok();
        home.ctl_with(&["tpm", "enable", "--stdin"], PASSPHRASE).fails(1, "the PIN itself");
        let old_keys = keyring.keys();
        assert_eq!((formats(home), chip.indices().len()), (vec![1], 0));

        let enabled = home.ctl_with(&["tpm", "enable", "--stdin"], PIN).says(0, "access tokens");
        let key = enabled.says(0, "passphrase does not open the new key").ok();
        assert_eq!((formats(home), chip.indices().len()), (vec![2], 1));
        assert!(keyring.keys().iter().all(|key| !old_keys.contains(key)));
        assert_eq!(status(home)["bypasses"], json!(["recovery_key", "tokens", "backups"]));
        home.ctl_with(&["tpm", "enable", "--stdin"], PIN).fails(1, "on already");
        home.ctl_with(&["passwd", "--add-passphrase", "--stdin"], format!("{PIN}\n{PASSPHRASE}\n"))
            .says(0, "lets anyone guess");
        assert_opens(home, PIN);

        for source in [home.path("backups"), home.data("vault")] {
            let elsewhere = Home::unlocked();
            let mut import = elsewhere.command("flauthctl");
            import.arg("import").arg(source).env("FLAUTH_BACKUP_PASSWORD", &key).run().ok();
            assert_eq!(elsewhere.labels(), ["GitHub:ana"]);
        }

        home.ctl_with(&["tpm", "disable", "--stdin"], PIN).ok();
        assert_eq!((formats(home), chip.indices().len()), (vec![1], 0));
        drop(chip);
        assert_opens(home, PIN);
        recover(home, &key).ok();
    });
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn passwd_and_rekey_leave_just_the_counter_that_the_vault_needs() {
    beside_chip(|home, chip, _| {
        enable(home);
        for (command, input) in [("passwd", "4711\n2468\n"), ("rekey", "2468")] {
            let before = chip.indices();
            home.ctl_with(&[command, "--stdin"], input).ok();
            assert!(chip.indices().len() == 1 && chip.indices() != before);
            assert_eq!(formats(home), [2]);
            assert_opens(home, "2468");
        }
        home.ctl_with(&["passwd", "--passphrase", "--stdin"], format!("2468\n{PASSPHRASE}\n"))
            .says(0, "the TPM is off");
        assert!(chip.indices().is_empty() && !home.data("tpm-indices").exists());
        home.ctl_with(&["tpm", "enable", "--stdin"], PASSPHRASE).fails(1, "this vault has none");
    });
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn with_no_chip_nothing_changes_but_by_the_recovery_key_and_the_counter_goes_when_it_is_back() {
    beside_chip(|home, chip, _| {
        drop(chip);
        let before = fs::read(home.data("vault")).unwrap();
        home.ctl(&["tpm", "enable"]).fails(1, "nothing was changed, as no TPM answers");
        assert_eq!(fs::read(home.data("vault")).unwrap(), before);

        let chip = Swtpm::start(home, "chip");
        let key_and_pin = format!("{}\n2468\n", enable(home));
        drop(chip);
        home.ctl_with(&["passwd", "--recovery", "--stdin"], &key_and_pin)
            .fails(1, "tpm disable --recovery");
        home.ctl_with(&["tpm", "disable", "--recovery", "--stdin"], &key_and_pin).ok();
        assert_opens(home, "2468");
        assert_eq!(status(home)["unused_indices"], 1);

        let chip = Swtpm::start(home, "chip");
        assert_eq!((&status(home)["unused_indices"], chip.indices().len()), (&json!(0), 0));
    });
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn no_kill_in_a_change_shuts_the_vault_or_strands_a_counter() {
    let kills = std::env::var("FLAUTH_KILLS").map_or(15, |kills| kills.parse().unwrap());
    beside_chip(|home, chip, keyring| {
        let mut random = fastrand::Rng::with_seed(19);
        let mut is_on = false;
        for round in 0..kills {
            let command: &[&str] = match (is_on, round % 3) {
                (false, _) => &["tpm", "enable", "--stdin"],
                (true, 0) => &["tpm", "disable", "--stdin"],
                (true, 1) => &["rekey", "--stdin"],
                (true, _) => &["passwd", "--stdin"],
            };
            home.status();
            let old_keys = keyring.keys().into_iter().filter(|_| !is_on);
            let old_keys: Vec<_> = old_keys.filter(|key| opens_now(home, key)).collect();
            assert_eq!(old_keys.is_empty(), is_on, "round {round}");
            thread::scope(|scope| {
                let change = scope.spawn(|| home.ctl_with(command, format!("{PIN}\n{PIN}\n")));
                // Most of a change is Argon2, so the kills are aimed at the steps after it.
                let mark = home.data(
                    random.choice(["tpm-indices", "vault.new", "vault.flauth-undo"]).unwrap(),
                );
                while !mark.exists() && !change.is_finished() {
                    thread::sleep(Duration::from_micros(100));
                }
                let until = Instant::now() + Duration::from_micros(1 << random.u32(..20));
                while Instant::now() < until && !change.is_finished() {
                    thread::sleep(Duration::from_micros(50));
                }
                home.kill_daemon();
            });
            assert_opens(home, PIN);
            is_on = status(home)["enabled"] == true;
            assert_eq!(chip.indices().len(), usize::from(is_on), "round {round}");
            assert_eq!(formats(home), [1 + u8::from(is_on)], "round {round}");
            wait_until("the device key from before the TPM to go", || {
                !is_on || keyring.keys().iter().all(|key| !old_keys.contains(key))
            });
        }
    });
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn a_recovery_key_that_was_never_shown_is_warned_of_until_another_is() {
    beside_chip(|home, _chip, _| {
        home.command("sh").args(["-c", "flauthctl tpm enable --stdin >/dev/full"]).run_with(PIN);
        assert_eq!(status(home)["enabled"], true);
        home.ctl(&["status"]).says(0, "you may not have it");
        assert!(home.ctl(&["doctor"]).stdout.contains("you may not have it"));
        home.ctl_with(&["rekey", "--stdin"], PIN).ok();
        assert_eq!(home.status()["warnings"], json!([]));
    });
}

#[test]
#[ignore = "system: needs swtpm and gnome-keyring"]
fn a_version_2_vault_opens_with_its_chip_and_keyring_entry_or_its_recovery_key() {
    let read = |name| fs::read(format!("{FIXTURE}/{name}")).unwrap();
    let expected: serde_json::Value = serde_json::from_slice(&read("expected.json")).unwrap();
    let text = |field: &str| expected[field].as_str().unwrap();
    let home = with_vault(&read("vault"));
    recover(&home, text("recovery_key")).ok();

    let bus = Bus::session(&home);
    let _keyring = Keyring::start(&bus);
    let entry = ["application", "flauthd", "vault", text("vault_id"), "key", text("key_id")];
    home.command("secret-tool")
        .args(["store", "--label=key"])
        .args(entry)
        .run_with(text("device_key"))
        .ok();
    fs::create_dir(home.path("chip")).unwrap();
    fs::write(home.path("chip/tpm2-00.permall"), read("tpm2-00.permall")).unwrap();
    let _chip = Swtpm::start(&home, "chip");
    assert_opens(&home, PIN);
}

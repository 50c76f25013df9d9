//! `import`.

use serde_json::json;

use super::*;
use crate::support::{SECRET, Tmux, codes_since, unix_now, wait_until};

const FINCH: &str = "Blue Finch:ana@finch.test";
const ALL: [&str; 4] = [FINCH, "Café Wren:zoë", "Heron:bo", "Steam:cy"];

#[test]
fn every_entry_is_accounted_for() {
    let home = home_with(&["ente-plain.txt"]);
    home.add(&format!("otpauth://totp/Mine?secret={SECRET}"));
    let output = home.ctl(&["import", "ente-plain.txt"]).says(0, "delete it");
    assert_eq!(
        output.ok().lines().collect::<Vec<_>>(),
        [
            "Added      Café Wren:zoë",
            "Added      Heron:bo",
            "Added      Steam:cy",
            "Duplicate  Blue Finch:ana@finch.test, kept as Mine",
            "Skipped    Oriole:di (ente-plain.txt, line 5): the algorithm is not SHA1, SHA256 or SHA512",
            "3 accounts added, 1 duplicate, 1 skipped, 1 left in the other app's trash.",
        ]
    );
    assert_eq!(home.labels(), [":Mine", ALL[1], ALL[2], ALL[3]]);
}

#[test]
fn a_file_is_to_be_deleted_only_if_all_of_it_arrived() {
    let home = home_with(&["qr-dark.png", "qr-one-unreadable.png", "bitwarden.csv"]);
    home.ctl(&["import", "qr-dark.png"]).says(0, "checked your codes, delete it");
    for file in ["qr-one-unreadable.png", "bitwarden.csv"] {
        home.ctl(&["import", file]).says(0, "Not all of it was imported: keep it");
    }
    fs::write(home.path("none.csv"), "Title,Password,TOTP\nA,pw,\n").unwrap();
    let output = home.ctl(&["import", "none.csv"]).says(0, "no two-factor accounts");
    assert!(!output.stderr.contains("delete"), "{output:?}");
}

#[test]
fn an_archive_may_be_larger_than_other_files() {
    let home = home_with(&["1password.1pux"]);
    let mut archive = fs::read(home.path("1password.1pux")).unwrap();
    // A gap before the directory stands for attachments. The archive's end says where that is.
    let (gap, field) = (65 << 20, archive.len() - 6..archive.len() - 2);
    let start = u32::from_le_bytes(archive[field.clone()].try_into().unwrap());
    archive[field].copy_from_slice(&(start + gap).to_le_bytes());
    let (files, directory) = archive.split_at(start as usize);
    fs::write(home.path("large"), [files, &vec![0; gap as usize], directory].concat()).unwrap();
    home.ctl(&["import", "large"]).ok();
    assert_eq!(home.labels(), ALL);
}

#[test]
fn valves_uri_gives_steam_codes_and_a_decimal_namesake_a_warning() {
    let home = Home::unlocked();
    let since = unix_now();
    let valve = format!("otpauth://totp/Steam:bo?secret={SECRET}&issuer=Steam");
    assert_eq!(home.ctl_with(&["import", "-"], valve).stderr, "");
    let code = home.ctl(&["get", "bo"]).ok();
    assert!(codes_since(&format!("otpauth://steam/?secret={SECRET}"), since).contains(&code));
    home.ctl_with(&["import", "-"], "name,login_totp\nSteam,MFRGG\n").says(0, "--kind steam");
}

#[test]
fn a_vault_file_on_standard_input_takes_its_recovery_key() {
    let (old, mut new) = (Home::new(), Home::unlocked());
    let recovery_key = old.init();
    old.add(&format!("otpauth://totp/Heron:bo?secret={SECRET}"));
    let vault = fs::read(old.data("vault")).unwrap();
    new.ctl_with(&["import", "-"], &vault).fails(1, "needs its vault's recovery key");
    new.set("FLAUTH_BACKUP_PASSWORD", recovery_key);
    new.ctl_with(&["import", "-"], &vault).ok();
    assert!(ctl_proven(&new, &["export", "-", "--plain"], "").ok().contains(SECRET));
}

#[test]
fn a_duplicate_whose_counter_is_further_on_is_pointed_out() {
    let uri = |counter: u8| format!("otpauth://hotp/Door?secret={SECRET}&counter={counter}");
    let home = Home::with_accounts(&[&uri(5)]);
    assert_eq!(home.ctl_with(&["import", "-"], uri(5)).stderr, "");
    home.ctl_with(&["import", "-"], uri(9)).says(0, "--counter 9");
}

#[test]
fn a_dry_run_reports_the_same_and_changes_nothing() {
    let home = home_with(&["aegis-plain.json", "2fas-plain.2fas"]);
    let arguments = ["import", "aegis-plain.json", "2fas-plain.2fas", "--json", "--dry-run"];
    let dry = home.ctl(&arguments);
    assert!(!dry.stderr.contains("delete"), "{dry:?}");
    let mut dry = dry.json();
    assert_eq!((&dry["added"], &dry["duplicates"]), (&json!(4), &json!(4)));
    assert_eq!(dry["skipped"][1]["where"], "2fas-plain.2fas, entry 5");
    assert!(dry["skipped"][1]["reason"].as_str().unwrap().contains("algorithm"));
    assert!(home.labels().is_empty());

    dry["dry_run"] = false.into();
    assert_eq!(home.ctl(&arguments[..4]).json(), dry);
    assert_eq!(home.labels(), ALL);
}

#[test]
fn the_same_secret_with_other_parameters_is_added_with_a_warning() {
    let home = Home::unlocked();
    let list =
        format!("otpauth://totp/a?secret={SECRET}\notpauth://totp/b?secret={SECRET}&digits=8");
    home.ctl_with(&["import", "-"], list).says(0, "b has the same secret as a");
    assert_eq!(home.labels(), [":a", ":b"]);
}

#[test]
fn a_password_managers_details_arrive_without_its_passwords_or_notes() {
    let home = home_with(&["bitwarden.csv"]);
    let since = unix_now();
    home.ctl(&["import", "bitwarden.csv"]).ok();
    let code = home.ctl(&["get", "finch"]).ok();
    assert!(codes_since(&format!("otpauth://totp/?secret={SECRET}"), since).contains(&code));
    let finch = &home.accounts()[0];
    assert_eq!((&finch["groups"], &finch["sites"]), (&json!(["Work"]), &json!(["finch.test"])));
    let everything = ctl_proven(&home, &["export", "-", "--plain", "--format", "aegis"], "").ok();
    assert!(everything.contains("Blue Finch") && !everything.contains("never keep"));
}

#[test]
fn one_bad_file_or_password_stops_the_whole_import() {
    let home = home_with(&["qr-dark.png", "aegis-encrypted.json", "andotp-old.bin"]);
    fs::write(home.path("cut.json"), format!(r#"{{"tokens": ["{SECRET}"#)).unwrap();
    for (file, password, exit, message) in [
        ("aegis-encrypted.json", "not it", 4, "aegis-encrypted.json: wrong password"),
        ("andotp-old.bin", "not it", 4, "wrong password, or the file is not"),
        ("aegis-encrypted.json", "", 1, "(Aegis) needs a password"),
        ("cut.json", "", 1, "cut short at line 1"),
        ("absent", "", 1, "cannot read absent"),
        ("/dev/zero", "", 1, "limit of 64 MiB"),
        (&format!("otpauth://totp/a?secret={SECRET}"), "", 2, "process list"),
    ] {
        let output = ctl_proven(&home, &["import", "qr-dark.png", file], password);
        assert!(!output.fails(exit, message).stderr.contains(SECRET));
    }
    assert!(home.labels().is_empty());
}

#[test]
fn the_environment_names_the_file_and_its_password() {
    let mut home = home_with(&["flauth-encrypted.flauth"]);
    home.ctl(&["import"]).fails(2, "FLAUTH_BACKUP_FILE");
    fs::rename(home.path("flauth-encrypted.flauth"), home.path("misnamed.png")).unwrap();
    home.set("FLAUTH_BACKUP_FILE", "misnamed.png");
    home.set("FLAUTH_BACKUP_PASSWORD", PASSWORD);
    let output = home.ctl(&["import"]);
    assert!(!output.stderr.contains("delete"), "{output:?}");
    assert_eq!(home.labels(), ALL);
}

#[test]
fn standard_input_may_hold_the_passphrase_and_then_a_picture() {
    let home = home_with(&["qr-dark.png"]);
    let picture = fs::read(home.path("qr-dark.png")).unwrap();
    home.ctl(&["lock"]).ok();
    home.ctl_with(&["import", "-"], &picture).fails(3, "locked");
    home.ctl_with(&["import", "-", "--stdin"], [PASSPHRASE.as_bytes(), b"\n", &picture].concat())
        .ok();
    assert_eq!(home.labels(), [FINCH]);
}

#[test]
fn missing_parts_of_a_transfer_are_named() {
    let parts = ["google-part-2-photo.jpg", "google-part-1.png"];
    let home = home_with(&parts);
    let alone = home.ctl(&["import", "--json", parts[0]]).says(0, "part 1 of the 2").json();
    assert_eq!(alone["missing_parts"], json!([{ "missing": [1], "of": 2 }]));
    let together = home.ctl(&["import", "--json", parts[0], parts[1]]).json();
    assert_eq!((&together["missing_parts"], &together["added"]), (&json!([]), &json!(2)));
}

#[test]
fn a_keepass_database_opens_with_its_key_file_and_without_a_password_if_it_has_none() {
    let home = home_with(&["keepass-key-file.kdbx", "keepass-both.kdbx", "keepass.keyx"]);
    let with_key = |file| ["import", "--dry-run", "--key-file", "keepass.keyx", file];
    assert!(home.ctl(&with_key("keepass-key-file.kdbx")).ok().contains("4 accounts"));
    home.ctl(&with_key("keepass-both.kdbx")).fails(4, "or a password too");
    assert!(
        ctl_proven(&home, &with_key("keepass-both.kdbx"), PASSWORD).ok().contains("4 accounts")
    );
    ctl_proven(&home, &["import", "keepass-both.kdbx"], PASSWORD).fails(4, "--key-file");
    home.ctl(&["import", "--key-file", "absent", "keepass-both.kdbx"])
        .fails(1, "cannot read absent");
}

#[test]
fn an_encrypted_steam_file_opens_with_a_manifest_that_is_given_or_beside_it() {
    let [manifest, file] = ["steam-manifest.json", "steam-encrypted.maFile"];
    let home = home_with(&[manifest, file]);
    let import =
        |files: &[&str]| ctl_proven(&home, &[&["import", "--dry-run"], files].concat(), PASSWORD);
    import(&[file]).fails(1, "manifest.json");
    import(&[manifest]).fails(1, "import the .maFile");
    assert!(import(&[manifest, file]).ok().contains("Steam:cy"));
    fs::rename(home.path(manifest), home.path("manifest.json")).unwrap();
    assert!(import(&[file]).ok().contains("Steam:cy"));
}

#[test]
#[ignore = "system: needs gpg"]
fn the_step_given_for_a_pass_store_brings_its_accounts_in() {
    let home = Home::unlocked();
    fs::create_dir(home.path("store")).unwrap();
    home.ctl(&["import", "store"]).fails(1, "is a folder");
    fs::write(home.path("store/.gpg-id"), "bo").unwrap();
    // Stored without encryption, so that no key is needed, and without a final line end.
    for (name, secret) in [("a", SECRET), ("b", "MFRGGZDF")] {
        let mut gpg = home.command("gpg");
        gpg.args(["--batch", "--store", "--output"]).arg(home.path(&format!("store/{name}.gpg")));
        gpg.run_with(format!("hunter\notpauth://totp/{name}?secret={secret}")).ok();
    }
    let message = home.ctl(&["import", "store"]).fails(1, "pass store").stderr;
    let step = message.split('`').nth(1).unwrap().replace("flauthctl", FLAUTHCTL);
    home.command("sh").args(["-c", &format!("cd store && {step}")]).run().ok();
    assert_eq!(home.labels().len(), 2);
    assert!(!ctl_proven(&home, &["export", "-", "--plain"], "").ok().contains("HUNTER"));
}

#[test]
fn a_code_page_is_guessed_aloud_or_given() {
    let home = Home::unlocked();
    let line = [b"otpauth://totp/Caf\xe9?secret=", SECRET.as_bytes()].concat();
    let guessed = home.ctl_with(&["import", "-", "--dry-run"], &line).says(0, "--encoding");
    assert!(guessed.stdout.contains("Café"), "{guessed:?}");
    home.ctl_with(&["import", "-", "--encoding", "windows-1251"], &line).ok();
    assert_eq!(home.labels(), [":Cafй"]);
}

#[test]
fn names_in_the_report_cannot_drive_the_terminal() {
    let home = Home::unlocked();
    let uri = format!("otpauth://totp/a%1B[2J%0Ab?secret={SECRET}");
    let list = format!("{uri}\n{uri}&issuer=%1B\n{uri}&digits=8\n{uri}&digits=0");
    let output = home.ctl_with(&["import", "-"], list);
    assert!(!output.stdout.contains('\x1b') && !output.stderr.contains('\x1b'), "{output:?}");
    assert_eq!(output.ok().lines().count(), 5);
}

#[test]
fn ten_thousand_accounts_arrive_in_one_import() {
    let home = Home::unlocked();
    let line = |number: u32| {
        let secret = data_encoding::BASE32_NOPAD.encode(&number.to_be_bytes());
        format!("otpauth://totp/Site:user{number}?secret={secret}\n")
    };
    home.ctl_with(&["import", "-"], (0..10_000).map(line).collect::<String>()).ok();
    assert_eq!(home.labels().last().unwrap(), "Site:user9999");
}

#[test]
#[ignore = "system: needs tmux"]
fn a_slowly_typed_password_does_not_lose_the_import_to_the_grace() {
    let home = Home::bare();
    home.configure("[lock]\ngrace = '1s'");
    home.init();
    wait_until("the grace to end", || home.state() == "locked");
    place(&home, "aegis-encrypted.json");
    let terminal = Tmux::run(&home, "flauthctl import aegis-encrypted.json");
    terminal.answer("Passphrase:", PASSPHRASE);
    terminal.answer("Password for aegis-encrypted.json (Aegis):", "not it");
    terminal.wait_for("Wrong password.");
    let asked = unix_now();
    wait_until("twice the grace to pass", || unix_now() > asked + 2);
    assert_eq!(home.state(), "unlocked");
    terminal.answer("Password for", PASSWORD);
    let screen = terminal.wait_for("[exit 0]");
    assert!(screen.contains("4 accounts added") && !screen.contains("gravel"), "{screen}");
}

#[test]
#[ignore = "system: needs tmux"]
fn one_password_is_typed_once_for_several_files_of_one_app() {
    let home = home_with(&["keepass-4-aes.kdbx", "keepass-4-twofish.kdbx"]);
    let terminal = Tmux::run(&home, "flauthctl import keepass-4-aes.kdbx keepass-4-twofish.kdbx");
    terminal.answer("Password for keepass-4-aes.kdbx", PASSWORD);
    assert!(terminal.wait_for("[exit 0]").contains("4 accounts added, 4 duplicates"));
}

#[test]
#[ignore = "system: needs tmux"]
fn a_slow_key_derivation_shows_progress() {
    let home = home_with(&["flauth-encrypted.flauth"]);
    let slow = read(&home, "flauth-encrypted.flauth").replace(":10,", ":10000000,");
    fs::write(home.path("slow"), slow).unwrap();
    let terminal = Tmux::run(&home, "FLAUTH_BACKUP_PASSWORD=x flauthctl import slow");
    terminal.wait_for("Deriving the key");
    terminal.key("C-c");
    terminal.wait_for("[exit");
}

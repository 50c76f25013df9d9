//! A damaged, missing or replaced vault file.

use std::fs;

use crate::support::{GITHUB, Home, PASSPHRASE};

const AWS: &str = "otpauth://totp/AWS:root?secret=MFRGGZDF";

fn set_aside(home: &Home) -> Vec<Vec<u8>> {
    let files = fs::read_dir(home.data("")).unwrap().map(|file| file.unwrap().path());
    files
        .filter(|path| path.to_string_lossy().contains("vault.damaged"))
        .map(|path| fs::read(path).unwrap())
        .collect()
}

#[test]
fn damage_is_reported_left_alone_and_restored_with_nothing_lost() {
    let home = Home::with_accounts(&[GITHUB, AWS]);
    let mut flipped = fs::read(home.data("vault")).unwrap();
    flipped[200] ^= 1;
    home.ctl(&["restore-vault"]).fails(1, "sound");
    for damaged in [Some(flipped), Some(Vec::new()), None] {
        home.ctl(&["stop"]).ok();
        match &damaged {
            Some(bytes) => fs::write(home.data("vault"), bytes).unwrap(),
            None => fs::remove_file(home.data("vault")).unwrap(),
        }
        home.unlock(PASSPHRASE).fails(1, "`flauthctl restore-vault` to go back to generation 3");
        home.ctl(&["list"]).fails(1, "damaged");
        home.ctl_with(&["init", "--passphrase", "--stdin"], PASSPHRASE).fails(1, "damaged");
        assert_eq!(
            (home.state(), home.status()["attempts_left"].clone()),
            ("locked".into(), 5.into())
        );
        assert_eq!(fs::read(home.data("vault")).ok(), damaged);

        home.ctl(&["restore-vault"]).says(0, "generation 3");
        assert!(damaged.is_none_or(|bytes| set_aside(&home).contains(&bytes)));
        home.unlock(PASSPHRASE).ok();
        assert_eq!(home.labels(), ["GitHub:ana", "AWS:root"]);
    }
}

#[test]
fn a_damaged_generation_is_passed_over() {
    let home = Home::with_accounts(&[GITHUB, AWS]);
    home.ctl(&["lock"]).ok();
    for name in ["vault", "generations/3"] {
        fs::write(home.data(name), "rubbish").unwrap();
    }
    home.ctl(&["restore-vault"]).says(0, "generation 2");
    home.unlock(PASSPHRASE).ok();
    assert_eq!(home.labels(), ["GitHub:ana"]);
}

#[test]
fn an_open_vault_does_not_overwrite_a_file_that_changed_under_it() {
    let home = Home::unlocked();
    let older = fs::read(home.data("vault")).unwrap();
    home.add(GITHUB);
    for (bytes, message) in [(older, "something else changed"), (b"rubbish".to_vec(), "damaged")] {
        home.unlock(PASSPHRASE).ok();
        fs::write(home.data("vault"), &bytes).unwrap();
        home.ctl_with(&["add", "-"], AWS).fails(1, message);
        assert_eq!((fs::read(home.data("vault")).unwrap(), home.state()), (bytes, "locked".into()));
    }
}

#[test]
fn a_failed_save_changes_nothing_and_gives_no_hotp_code() {
    let home = Home::with_accounts(&["otpauth://hotp/VPN?secret=NNSXG5DSMVWC2NBS&counter=5"]);
    fs::create_dir(home.data("vault.new")).unwrap();
    home.ctl_with(&["add", "-"], AWS).fails(1, "cannot save");
    home.ctl(&["get", "vpn"]).fails(1, "cannot save");
    fs::remove_dir(home.data("vault.new")).unwrap();
    assert_eq!(
        (home.labels(), home.ctl(&["get", "vpn"]).ok()),
        (vec![":VPN".into()], "509518".into())
    );
}

#[test]
fn reading_never_rewrites_the_vault() {
    let home = Home::with_accounts(&[GITHUB]);
    let before = fs::read(home.data("vault")).unwrap();
    home.ctl(&["stop"]).ok();
    home.unlock(PASSPHRASE).ok();
    home.ctl(&["get", "github"]).ok();
    home.add(GITHUB);
    assert_eq!(fs::read(home.data("vault")).unwrap(), before);
}

#[test]
fn an_older_file_put_in_the_vault_s_place_cannot_cost_the_newer_accounts() {
    let home = Home::with_accounts(&[GITHUB]);
    let older = fs::read(home.data("vault")).unwrap();
    home.add(AWS);
    home.ctl(&["lock"]).ok();
    fs::write(home.data("vault"), older).unwrap();
    let warning = home.unlock(PASSPHRASE).says(0, "replaced by an older").stderr;
    for note in ["1", "2", "3", "4", "5"] {
        home.ctl(&["edit", "github", "--note", note]).ok();
    }
    home.ctl(&["stop"]).ok();
    let kept = warning.split([' ', ',']).find(|word| word.contains("vault.replaced-")).unwrap();
    fs::rename(kept, home.data("vault")).unwrap();
    home.unlock(PASSPHRASE).ok();
    assert_eq!(home.labels(), ["GitHub:ana", "AWS:root"]);
}

#[test]
fn an_open_vault_warns_at_once_that_its_file_is_gone_and_goes_on_giving_codes() {
    let home = Home::with_accounts(&[GITHUB]);
    fs::remove_file(home.data("vault")).unwrap();
    home.ctl(&["status"]).says(0, "damaged or missing");
    home.ctl(&["get", "github"]).ok();
}

#[test]
fn a_generation_that_cannot_be_read_or_written_is_not_passed_over_in_silence() {
    let home = Home::with_accounts(&[GITHUB]);
    fs::create_dir(home.data("generations/3")).unwrap();
    home.add(AWS);
    home.ctl(&["status"]).says(0, "cannot keep a second copy");
    home.ctl(&["stop"]).ok();
    fs::write(home.data("vault"), "rubbish").unwrap();
    home.ctl(&["restore-vault"]).fails(1, "generations/3: Is a directory");
    fs::remove_dir(home.data("generations/3")).unwrap();
    home.ctl(&["restore-vault"]).says(0, "generation 2");
}

#[test]
fn a_copy_that_the_user_called_old_outlives_a_save() {
    let home = Home::with_accounts(&[GITHUB]);
    let copy = fs::read(home.data("vault")).unwrap();
    fs::write(home.data("vault.old"), &copy).unwrap();
    home.add(AWS);
    assert_eq!(fs::read(home.data("vault.old")).unwrap(), copy);
}

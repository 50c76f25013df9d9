use flauth_client::tasks::{health::Finding, import::Caution};
use flauth_common::{AccountId, Warning, backup::BackupError, sync::SyncError};
use flauth_otp::import::{self, Reason};

use super::*;

/// The protocol's own tests make sure that these have every variant.
const FRAMES: &str = include_str!("../../../../../proto/tests/v1.frames");
const WARNINGS: &str = include_str!("../../../../../common/tests/warnings.jsonl");

#[track_caller]
fn assert_fits_a_window(trouble: impl Into<Trouble>) {
    let sentence = trouble.into().sentence;
    assert!(!["flauthctl", "--", "`"].iter().any(|mark| sentence.contains(mark)), "{sentence}");
}

#[test]
fn no_error_or_warning_of_the_daemon_names_a_command() {
    let samples =
        FRAMES.lines().filter_map(|line| line.split_once(" {\"Err\":")?.1.strip_suffix('}'));
    let errors: Vec<Error> = samples.map(|json| serde_json::from_str(json).unwrap()).collect();
    assert!(errors.len() > 100);
    errors.into_iter().for_each(assert_fits_a_window);
    for status in 100..600 {
        assert_fits_a_window(SyncError::Http { method: "PUT".into(), status });
    }
    for json in WARNINGS.lines() {
        assert_fits_a_window(serde_json::from_str::<Warning>(json).unwrap());
    }
}

#[test]
fn nor_does_an_import_or_a_task() {
    for file in
        ["%PDF-1", "age-encryption.org/", "FLAUTHDS", "<svg></svg>", "{\"a\":1}", "a,b\n1,2", "?"]
    {
        assert_fits_a_window(import::read(file.as_bytes(), None).unwrap_err());
    }
    [Reason::InACustomField, Reason::SecretWithoutUri].into_iter().for_each(assert_fits_a_window);
    let warning = import::Warning::GuessedEncoding("windows-1251");
    assert_fits_a_window(&Caution::InFile { file: "a.txt".into(), warning });
    assert_fits_a_window(&Finding::DecimalSteam { label: "Steam".into(), id: AccountId(1) });
    for failure in
        [Failure::NoBrowser, Failure::FileExists("a".into()), Failure::PassStore("a".into())]
    {
        assert_fits_a_window(failure);
    }
}

#[test]
fn the_remedy_follows_from_the_cause_whatever_the_words_hold() {
    let folder = "/media/`flauthctl stop` --x".to_owned();
    let cause = Worded::from(Error::Backup(BackupError::FolderMissing { folder }));
    let Trouble { sentence, remedy } = Warning::BackupFailed(cause).into();
    assert!(sentence.contains("`flauthctl stop` --x is not there"), "{sentence}");
    assert_eq!(remedy, Some(Remedy::Backups));
}

#[test]
fn a_warning_of_another_release_is_shown_in_its_own_words() {
    let newer = Worded::<Warning>::Newer { words: "the moon is late".into() };
    assert_eq!(Trouble::from(&newer), Trouble::new("The moon is late."));
}

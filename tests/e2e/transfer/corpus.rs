//! Real exports from other apps. Their licences keep them outside the project.

use std::{env, fs, path::Path};

use flauth_otp::{Account, Kind, Params, uri};
use serde_json::{Value, json};

use super::*;

fn described(Account { details, params, secret }: Account) -> Value {
    let Params { kind, algorithm, digits } = params;
    let mut account = json!({
        "issuer": details.issuer, "name": details.name, "kind": kind.name(),
        "secret": secret, "algorithm": algorithm, "digits": digits,
    });
    match kind {
        Kind::Hotp { counter } => account["counter"] = counter.into(),
        timed => account["period"] = timed.period().into(),
    }
    account
}

/// The accounts that the duplicate rule lets through.
fn distinct(accounts: &[Value]) -> Vec<Value> {
    let same_codes = |a: &Value, b: &Value| {
        ["secret", "kind", "algorithm", "digits", "period"].iter().all(|key| a[key] == b[key])
    };
    let is_first = |at: &usize| !accounts[..*at].iter().any(|old| same_codes(old, &accounts[*at]));
    (0..accounts.len()).filter(is_first).map(|at| accounts[at].clone()).collect()
}

fn check(home: &Home, corpus: &Path, case: &Value) {
    let files = case["files"].as_array().cloned().unwrap_or_else(|| vec![case["file"].clone()]);
    let mut import = home.command(FLAUTHCTL);
    import.args(["import", "--json"]);
    import.args(files.iter().map(|file| corpus.join(file.as_str().unwrap())));
    import.env("FLAUTH_BACKUP_PASSWORD", case["password"].as_str().unwrap_or_default());
    let report = import.run().json();

    let all = case["accounts"].as_array().unwrap();
    let expected = distinct(all);
    assert_eq!(report["added"], expected.len(), "{files:?}");
    assert_eq!(report["duplicates"], all.len() - expected.len(), "{files:?}");
    assert_eq!(case["skipped"], report["skipped"].as_array().unwrap().len(), "{files:?}");
    assert_eq!(report["trashed"], case["trashed"].as_u64().unwrap_or(0), "{files:?}");
    let stored = ctl_proven(home, &["export", "-", "--plain"], "").ok();
    let stored: Vec<_> = stored.lines().map(|line| described(uri::parse(line).unwrap())).collect();
    assert_eq!(stored, expected, "{files:?}");
}

fn check_all(folder: &str, at_least: usize) {
    let corpus = Path::new(&env::var_os("FLAUTH_CORPUS").expect("FLAUTH_CORPUS")).join(folder);
    let manifest = fs::read(corpus.join("manifest.json")).unwrap();
    let cases: Vec<Value> = serde_json::from_slice(&manifest).unwrap();
    assert!(cases.len() >= at_least);
    for case in &cases {
        check(&Home::unlocked(), &corpus, case);
    }
}

#[test]
#[ignore = "corpus: needs the exports that FLAUTH_CORPUS names"]
fn every_sample_export_gives_its_expected_accounts() {
    check_all("corpus", 62);
}

#[test]
#[ignore = "corpus: needs the exports that FLAUTH_CORPUS names"]
fn every_further_sample_gives_its_expected_accounts() {
    check_all("corpus-more", 39);
}

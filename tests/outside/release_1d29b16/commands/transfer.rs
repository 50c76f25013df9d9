//! What `import`, `export`, `qr` and `uri` take and give.

use std::fs;

use flauth_otp::{import, uri};
use serde_json::json;

use super::shape::{TEXT, assert_shape};
use crate::{
    home::Home,
    release_1d29b16::{DOOR, FILE_PASSWORD, FINCH, WREN},
};

/// This is the first of three parts of a Google Authenticator transfer, and holds `Heron:cy`.
const FIRST_PART: &str =
    "otpauth-migration://offline?data=Ch0KCmhlcm9uLTEyMzQSAmN5GgVIZXJvbiABKAEwAhABGAMgACgH";

#[test]
fn import_reports_every_entry() {
    let home = Home::with_accounts(&[FINCH]);
    let bad = "otpauth://totp/Oriole:di?secret=JBSWY3DPEHPK3PXP&algorithm=MD5";
    home.write("list.txt", &[WREN, FINCH, bad, FIRST_PART].join("\n"));
    for (line, dry_run, accounts) in
        [("import list.txt --json --dry-run", true, 1), ("import list.txt --json", false, 3)]
    {
        let report = json!({
            "added": 2, "duplicates": 1, "trashed": 0, "dry_run": dry_run, "warnings": [TEXT],
            "added_entries": [
                { "where": TEXT, "account": "Wren:bo" },
                { "where": TEXT, "account": "Heron:cy" },
            ],
            "duplicate_entries": [{ "where": TEXT, "account": "Finch:ana", "same_as": "Finch:ana" }],
            "skipped": [{ "where": TEXT, "account": "Oriole:di", "reason": TEXT }],
            "missing_parts": [{ "missing": [2, 3], "of": 3 }],
        });
        assert_shape(&home.ctl(line).json(), report);
        assert_eq!(home.ctl("list --json").json().as_array().unwrap().len(), accounts);
    }
}

#[test]
fn exports_are_read_back() {
    let home = Home::with_accounts(&[DOOR, FINCH]);
    let accounts = [DOOR, FINCH].map(|uri| uri::parse(uri).unwrap());
    let plain = home.ctl_with_passphrase("export - --plain").succeeds();
    assert_eq!(plain.lines().map(|line| uri::parse(line).unwrap()).collect::<Vec<_>>(), accounts);

    home.ctl_with_passphrase("export backup.flauth")
        .env("FLAUTH_BACKUP_PASSWORD", FILE_PASSWORD)
        .succeeds();
    let import = |password| {
        home.ctl("import --json")
            .env("FLAUTH_BACKUP_FILE", "backup.flauth")
            .env("FLAUTH_BACKUP_PASSWORD", password)
    };
    assert_shape(&import(FILE_PASSWORD).json(), json!({ "added": 0, "duplicates": 2 }));
    import("not the password").exits(4);
    home.ctl("import backup.flauth").exits(1);

    home.ctl_with_passphrase("qr finch --output finch.png").succeeds();
    let picture = fs::read(home.path("finch.png")).unwrap();
    assert_eq!(import::read_picture(&picture).unwrap().into_accounts(), accounts[1..]);
}

#[test]
fn uri_needs_no_vault() {
    let printed = Home::new()
        .ctl("uri --issuer Door --name ana --kind hotp --counter 0")
        .input("GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ")
        .succeeds();
    assert_eq!(uri::parse(printed.trim_end()).unwrap(), uri::parse(DOOR).unwrap());
}

//! The many places where a KeePass entry keeps its codes and its names.

use flauth_otp::import::{Reason, Warning};

use crate::*;

/// The entries' identifiers are sixteen bytes of 0, of 1, and so on.
fn database(entries: &[&[(&str, &str)]]) -> Contents {
    let entries = (0..).zip(entries).map(|(number, attributes)| {
        let strings = attributes.iter().map(|(key, value)| {
            format!(
                "<String><Key>{key}</Key><Value>{}</Value></String>",
                value.replace('&', "&amp;")
            )
        });
        let id = data_encoding::BASE64.encode(&[number; 16]);
        format!("<Entry><UUID>{id}</UUID>{}</Entry>", strings.collect::<String>())
    });
    let entries: String = entries.collect();
    open_text(&format!("<KeePassFile><Root><Group>{entries}</Group></Root></KeePassFile>"))
}

fn accounts(queries: &[&str]) -> Vec<Account> {
    queries.iter().map(|query| account(&format!("otpauth://{query}"))).collect()
}

#[test]
fn every_code_of_an_entry_is_imported_once() {
    let contents = database(&[&[
        ("otp", "otpauth://totp/x?secret=$S"),
        ("otp_1", "otpauth://totp/x?secret=AAAA&digits=8"),
        ("otp_12", "bbbb"),
        ("otp_recovery", "cccc"),
        ("TOTP Seed", "$S"),
        ("TimeOtp-Secret-Base32", "DDDD"),
        ("HmacOtp-Secret-Base32", "EEEE"),
        ("spare", "otpauth://totp/x?secret=FFFF"),
    ]]);
    let reasons: Vec<_> = contents.skipped.iter().map(|entry| entry.reason).collect();
    assert_eq!(reasons, [Reason::InACustomField]);
    assert_eq!(
        contents.into_accounts(),
        accounts(&[
            "totp/?secret=$S",
            "totp/?secret=AAAA&digits=8",
            "totp/?secret=BBBB",
            "totp/?secret=DDDD",
            "hotp/?secret=EEEE",
        ])
    );
}

#[test]
fn the_settings_may_hold_the_secret_too() {
    let contents = database(&[
        &[("TOTP Settings", "otpauth://totp/x?secret=$S&period=60")],
        &[("TOTP Settings", "key=AAAA&size=8")],
        &[("TOTP Seed", "BBBB"), ("TOTP Settings", "otpauth://totp/x?secret=BBBB&digits=7")],
        &[("TOTP Settings", "30;6")],
    ]);
    assert_eq!(contents.skipped, []);
    assert_eq!(
        contents.into_accounts(),
        accounts(&[
            "totp/?secret=$S&period=60",
            "totp/?secret=AAAA&digits=8",
            "totp/?secret=BBBB&digits=7"
        ])
    );
}

#[test]
fn references_are_followed_but_never_to_a_password() {
    let reference = |letter, number: &str| format!("{{REF:{letter}@I:{}}}", number.repeat(16));
    let otp = ("otp", "otpauth://totp/Wren:cy?secret=$S");
    let contents = database(&[
        &[("Title", "Heron"), ("UserName", "bo"), ("Password", "hunter2"), ("URL", "heron.test")],
        &[
            ("Title", &format!("{} {{EU}}", reference('T', "00"))),
            ("UserName", "{ref:u@t:heron}"),
            ("URL", &reference('A', "00")),
            otp,
        ],
        &[("Title", "{USERNAME}"), ("UserName", &reference('U', "01")), otp],
        &[("Title", "Leak"), ("UserName", &reference('P', "00")), otp],
        &[("Title", "Circle"), ("UserName", &reference('U', "04")), otp],
    ]);
    assert_eq!(labels(&contents), ["Heron {EU}:bo", "bo:bo", "Leak:cy", "Circle:cy"]);
    assert_eq!(contents.entries[0].account.details.sites, ["heron.test"]);
    assert_eq!(contents.warnings, [2, 3].map(|at| Warning::UnsureName(contents.entries[at].place)));
}

#[test]
fn a_reference_in_csv_gives_way_to_the_uris_name() {
    let contents =
        open_text("Title,Username,TOTP\nHeron,{REF:U@I:00},otpauth://totp/Heron:bo?secret=$S\n");
    assert_eq!((labels(&contents), contents.warnings.len()), (vec!["Heron:bo".into()], 1));
}

//! Adding, listing, editing, ordering and removing accounts.

use std::fs;

use serde_json::json;

use crate::support::{GITHUB, Home, PASSPHRASE, SECRET};

const AWS: &str = "otpauth://totp/AWS:root?secret=MFRGGZDF";
const VPN: &str = "otpauth://hotp/VPN:ana?secret=MZTWQ2LK&counter=5";

#[test]
fn list_json_has_the_promised_fields() {
    let home = Home::with_accounts(&[GITHUB, VPN, "otpauth://steam/Steam:bo?secret=MFRGGZDF"]);
    let fields = ["issuer", "name", "kind", "algorithm", "digits", "period", "counter"];
    let listed: Vec<_> = home.accounts().iter().map(|a| json!(fields.map(|f| a.get(f)))).collect();
    assert_eq!(
        listed,
        [
            json!(["GitHub", "ana", "totp", "SHA1", 6, 30, null]),
            json!(["VPN", "ana", "hotp", "SHA1", 6, null, 5]),
            json!(["Steam", "bo", "steam", "SHA1", 5, 30, null]),
        ]
    );
    let text = home.ctl(&["list", "--json"]).ok();
    assert!(!text.contains(SECRET) && !text.contains("\"code\""));
}

#[test]
fn the_table_aligns_wide_characters_and_hides_codes() {
    let home = Home::with_accounts(&[
        "otpauth://totp/銀行:ana?secret=MFRGGZDF&period=4000000000",
        "otpauth://totp/Bank5:bo?secret=MZTWQ2LK",
    ]);
    let code = home.ctl(&["get", "ana"]).ok();
    let table = home.ctl(&["list"]).ok();
    assert!(table.starts_with("銀行   ana") && table.contains("\nBank5  bo "), "{table}");
    assert!(!table.contains(&format!(" {code} ")));
    assert!(home.ctl(&["list", "--codes"]).ok().contains(&format!(" {code} ")));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let home = Home::unlocked();
    let uri =
        |secret| format!("otpauth://totp/Evil%1B[2J%07:a%0Ab%C2%9Bc%E2%80%AEd%7F?secret={secret}");
    let outputs = [
        home.ctl_with(&["add", "-"], uri("MFRGGZDF")),
        home.ctl_with(&["add", "-"], uri("MFRGGZDF")),
        home.ctl(&["remove", "evil"]),
        home.ctl(&["get", "evil", "--json"]),
        home.ctl_with(&["add", "-"], uri("MZTWQ2LK")),
        home.ctl(&["list"]),
        home.ctl(&["list", "--json"]),
        home.ctl(&["get", "evil"]),
    ];
    for output in outputs {
        let text = output.stdout + &output.stderr;
        assert!(text.contains("Evil") && !text.contains("a\nb"), "{text:?}");
        assert!(!text.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}', '\x7f']), "{text:?}");
    }
    assert_eq!(home.accounts()[0]["name"], "a\nb\u{9b}c\u{202e}d\x7f");
}

#[test]
fn bad_input_names_the_cause_and_never_the_secret() {
    let home = Home::unlocked();
    for (input, cause) in [
        (format!("otpauth://totp/a?secret={SECRET}1"), "character 17"),
        (format!("otpauth://totp/a?secret={SECRET}&period=0"), "period"),
        (format!("otpauth://totp/a?secret={SECRET}&digits=40"), "digits"),
        (format!("otpauth://totp/a?secret={SECRET}&algorithm=sha3"), "algorithm"),
        (format!("otpauth://totp/a&secret={SECRET}"), "secret is missing"),
        (format!("{GITHUB}\n{GITHUB}"), "flauthctl import"),
        (SECRET.to_owned(), "--issuer"),
    ] {
        assert!(!home.ctl_with(&["add", "-"], input).fails(1, cause).stderr.contains(SECRET));
    }
    assert!(!home.ctl(&["add", GITHUB]).fails(2, "history").stderr.contains(SECRET));
    assert_eq!(home.labels(), [""; 0]);
}

#[test]
fn a_typed_secret_takes_its_names_and_parameters_from_options() {
    let home = Home::unlocked();
    let options = ["add", "-", "--issuer", "VPN", "--kind", "hotp", "--counter", "5"];
    home.ctl_with(&options, "nnsx g5ds mvwc 2nbs\n").ok();
    assert_eq!(home.ctl(&["get", "vpn"]).ok(), "509518");
}

#[test]
fn a_duplicate_keeps_its_first_name_and_other_parameters_make_another_account() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl_with(&["add", "-"], format!("otpauth://totp/Other:bo?secret={SECRET}"))
        .says(0, "as GitHub:ana");
    home.ctl_with(&["add", "-"], format!("otpauth://totp/Long:bo?secret={SECRET}&digits=8"))
        .says(0, "same secret");
    assert_eq!(home.labels(), ["GitHub:ana", "Long:bo"]);
}

#[test]
fn edit_changes_only_what_it_is_told_to() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl(&[
        "edit",
        "github",
        "--name",
        " bo ",
        "--group",
        "Work",
        "--favourite",
        "--note",
        "n",
    ])
    .ok();
    home.ctl(&["edit", "bo", "--add-site", "https://GitHub.com/login", "--add-site", "b.test"])
        .ok();
    home.ctl(&["edit", "bo", "--remove-site", "b.test"]).ok();
    home.ctl(&["edit", "bo", "--name", "lost", "--add-site", "not a site"])
        .fails(1, "not a web site");
    home.ctl(&["edit", "bo"]).fails(2, "what to change");
    let account = &home.accounts()[0];
    assert_eq!(
        json!(
            ["issuer", "name", "groups", "favourite", "note", "sites"].map(|field| &account[field])
        ),
        json!(["GitHub", "bo", ["Work"], true, "n", ["github.com"]])
    );
}

#[test]
fn editing_parameters_demands_the_pin_again() {
    let home = Home::with_accounts(&[GITHUB]);
    let to_hotp = ["edit", "github", "--kind", "hotp", "--counter", "5", "--stdin"];
    home.ctl(&to_hotp[..6]).fails(3, "passphrase again");
    home.ctl_with(&to_hotp, "not the passphrase").fails(4, "4 tries left");
    home.ctl_with(&["edit", "github", "--digits", "11", "--stdin"], PASSPHRASE).fails(1, "digits");
    home.ctl_with(&["edit", "github", "--counter", "1", "--stdin"], PASSPHRASE)
        .fails(2, "--kind hotp");
    assert_eq!(home.accounts()[0]["kind"], "totp");
    home.ctl_with(&to_hotp, PASSPHRASE).ok();
    assert_eq!(home.ctl(&["get", "github"]).ok(), "509518");
}

#[test]
fn move_sets_the_order() {
    let home = Home::with_accounts(&[GITHUB, AWS, VPN]);
    home.ctl(&["move", "vpn", "--to", "1"]).ok();
    home.ctl(&["move", "github", "--to", "99"]).ok();
    assert_eq!(home.labels(), ["VPN:ana", "AWS:root", "GitHub:ana"]);
}

#[test]
fn remove_is_undone_by_restore_until_the_trash_is_emptied() {
    let home = Home::with_accounts(&[GITHUB, VPN]);
    home.ctl(&["remove", "vpn"]).fails(2, "--yes");
    home.ctl(&["remove", "ana", "--yes"]).fails(7, "VPN");
    home.ctl(&["remove", "", "--yes"]).fails(6, "no account");
    home.ctl(&["remove", "vpn", "--yes"]).says(0, "flauthctl restore");
    home.ctl(&["get", "vpn"]).fails(6, "no account");
    assert_eq!(home.ctl(&["trash", "--json"]).json()[0]["counter"], 5);
    home.ctl(&["restore", "vpn"]).ok();
    assert_eq!(home.labels(), ["GitHub:ana", "VPN:ana"]);

    home.ctl(&["remove", "vpn", "--yes"]).ok();
    home.ctl(&["trash", "empty", "--yes"]).fails(3, "passphrase again");
    home.ctl_with(&["trash", "empty", "--stdin"], PASSPHRASE).says(0, "Destroyed 1 account");
    home.ctl(&["restore", "vpn"]).fails(6, "trash");
    let kept: Vec<_> = fs::read_dir(home.data("generations"))
        .unwrap()
        .map(|f| fs::read(f.unwrap().path()).unwrap())
        .collect();
    assert_eq!(kept, [fs::read(home.data("vault")).unwrap()]);
}

#[test]
fn restore_makes_no_duplicate() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl(&["remove", "github", "--yes"]).ok();
    home.add(GITHUB);
    home.ctl(&["restore", "github"]).fails(1, "already in the vault");
}

#[test]
fn a_removed_hotp_account_that_is_added_again_or_restored_repeats_no_code() {
    let uri = format!("otpauth://hotp/VPN?secret={SECRET}&counter=5");
    let home = Home::with_accounts(&[&uri]);
    assert_eq!(home.ctl(&["get", "vpn"]).ok(), "509518");
    home.ctl(&["remove", "vpn", "--yes"]).ok();
    home.add(&uri);
    assert_eq!(home.ctl(&["get", "vpn"]).ok(), "819131");
    home.ctl(&["remove", "vpn", "--yes"]).ok();
    let first = home.ctl(&["trash", "--json"]).json()[0]["id"].take();
    home.ctl(&["restore", first.as_str().unwrap()]).ok();
    assert_eq!(home.accounts()[0]["counter"], 7);
}

#[test]
fn a_bare_secret_takes_no_remark_and_a_decimal_steam_account_gets_a_warning() {
    let home = Home::unlocked();
    let add = |secret| home.ctl_with(&["add", "-", "--issuer", "Steam"], secret);
    add("NNSXG5DSMVWC2NBS my games").fails(1, "other text seems to follow");
    add("nnsx g5ds mvwc 2nbs").says(0, "--kind steam");
}

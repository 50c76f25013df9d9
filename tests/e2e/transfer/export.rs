//! `export`.

use data_encoding::{BASE64, HEXLOWER};
use serde_json::{Value, json};

use super::*;
use crate::support::{GITHUB, SECRET, Tmux};

fn export(home: &Home, arguments: &[&str]) -> Output {
    ctl_proven(home, &[&["export"], arguments].concat(), STRONG_PASSWORD)
}

fn home_with_every_kind() -> Home {
    let home = home_with(&["aegis-plain.json"]);
    home.ctl(&["import", "aegis-plain.json"]).ok();
    home
}

fn has_drafts(home: &Home) -> bool {
    let mut entries = fs::read_dir(home.path("")).unwrap();
    entries.any(|entry| entry.unwrap().file_name().to_string_lossy().starts_with('.'))
}

#[test]
#[ignore = "system: needs openssl"]
fn openssl_opens_the_phones_exact_container() {
    let home = Home::with_accounts(&[GITHUB, "otpauth://totp/b%20c?secret=MFRGG&digits=8"]);
    for (options, rounds) in [(&[][..], 10_000), (&["--iterations", "12345", "--force"], 12_345)] {
        export(&home, &[&["backup"], options].concat()).ok();
        let text = read(&home, "backup");
        let file: Value = serde_json::from_str(&text).unwrap();
        let (salt, sealed) = (&file["kdf"]["salt"], &file["encryption"]);
        let kdf = format!(r#"{{"algorithm":"pbkdf2","iterations":{rounds},"salt":{salt}}}"#);
        let (iv, data) = (&sealed["iv"], &sealed["data"]);
        let encryption = format!(r#"{{"algorithm":"aes-256-cbc","iv":{iv},"data":{data}}}"#);
        assert_eq!(text, format!(r#"{{"version":1,"kdf":{kdf},"encryption":{encryption}}}"#));

        let [salt, iv, data] =
            [salt, iv, data].map(|text| BASE64.decode(text.as_str().unwrap().as_bytes()).unwrap());
        assert_eq!((salt.len(), iv.len()), (16, 16));
        let mut derive = home.command("openssl");
        derive.args(["kdf", "-keylen", "32", "-kdfopt", "digest:SHA256"]);
        derive.args(["-kdfopt", &format!("pass:{STRONG_PASSWORD}")]);
        derive.args(["-kdfopt", &format!("hexsalt:{}", HEXLOWER.encode(&salt))]);
        let key = derive.args(["-kdfopt", &format!("iter:{rounds}"), "PBKDF2"]).run().ok();
        let mut decrypt = home.command("openssl");
        decrypt.args(["enc", "-d", "-aes-256-cbc", "-K", &key.trim().replace(':', "")]);
        let list = decrypt.args(["-iv", &HEXLOWER.encode(&iv)]).run_with(data).stdout;
        assert_eq!(list, format!("{GITHUB}\notpauth://totp/b%20c?secret=MFRGG&digits=8"));
    }
}

#[test]
#[ignore = "system: needs python3-cryptography"]
fn python_opens_the_aegis_vault() {
    const OPEN: &str = "
import base64, hashlib, json, sys
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
vault, raw = json.load(open('vault')), bytes.fromhex
def unseal(key, data, params):
    return AESGCM(key).decrypt(raw(params['nonce']), data + raw(params['tag']), None)
[slot] = vault['header']['slots']
assert (vault['version'], slot['type'], slot['n'], slot['r'], slot['p']) == (1, 1, 32768, 8, 1)
key = hashlib.scrypt(sys.stdin.buffer.read(), salt=raw(slot['salt']), n=32768, r=8, p=1, maxmem=2**26, dklen=32)
master = unseal(key, raw(slot['key']), slot['key_params'])
print(unseal(master, base64.b64decode(vault['db'], validate=True), vault['header']['params']).decode())
";
    let home = home_with_every_kind();
    let output = export(&home, &["vault", "--format", "aegis"]).says(0, "Wrote 4 accounts");
    assert!(!output.stderr.contains("phone"), "{output:?}");
    let mut python = home.command("/usr/bin/python3");
    let content = python.args(["-c", OPEN]).run_with(STRONG_PASSWORD).json();
    let (entries, group) = (&content["entries"], &content["groups"][0]);
    assert_eq!((&content["version"], &group["name"]), (&json!(3), &json!("Work")));
    assert_eq!(
        entries[0],
        json!({
            "type": "totp", "uuid": entries[0]["uuid"], "issuer": "Blue Finch",
            "name": "ana@finch.test", "note": "desk drawer", "favorite": true, "icon": null,
            "info": { "secret": SECRET, "algo": "SHA1", "digits": 6, "period": 30 },
            "groups": [group["uuid"]],
        })
    );
    assert_ne!(entries[0]["uuid"], entries[1]["uuid"]);
    assert_eq!(entries[1]["info"]["algo"], "SHA256");
    assert_eq!((&entries[2]["type"], &entries[2]["info"]["counter"]), (&json!("hotp"), &json!(5)));
    assert_eq!((&entries[3]["type"], &entries[3]["info"]["digits"]), (&json!("steam"), &json!(5)));
}

#[test]
fn a_backup_restores_on_another_machine_with_the_counter_as_it_stood() {
    let (home, other) = (home_with_every_kind(), Home::unlocked());
    home.ctl(&["get", "heron"]).ok();
    export(&home, &["vault", "--format", "aegis"]).ok();
    ctl_proven(&other, &["import", home.path("vault").to_str().unwrap()], STRONG_PASSWORD).ok();
    let without_ids = |home: &Home| {
        let mut accounts = home.accounts();
        for account in &mut accounts {
            (account["id"], account["added"]) = (Value::Null, Value::Null);
        }
        accounts
    };
    assert_eq!(without_ids(&other), without_ids(&home));
    assert_eq!(other.ctl(&["get", "heron"]).ok(), home.ctl(&["get", "heron"]).ok());
}

#[test]
fn accounts_that_the_phone_gets_wrong_are_named() {
    let home = home_with_every_kind();
    let warnings = export(&home, &["backup"]).says(0, "only with --format aegis").stderr;
    for warning in ["wrong codes for Café Wren:zoë", "drop Heron:bo", "drop Steam:cy"] {
        assert!(warnings.contains(warning), "{warnings}");
    }
    assert!(!warnings.contains("Finch") && !warnings.contains("weak"), "{warnings}");
}

#[test]
fn an_open_vault_still_wants_the_passphrase() {
    let home = Home::with_accounts(&[GITHUB]);
    home.ctl(&["export", "backup", "--plain"]).fails(3, "passphrase again");
    home.ctl_with(&["export", "backup", "--plain", "--stdin"], "not it at all").fails(4, "wrong");
    assert!(!home.path("backup").exists() && !has_drafts(&home));
}

#[test]
fn a_short_password_is_refused_and_a_weak_one_warned_of() {
    let home = Home::with_accounts(&[GITHUB]);
    ctl_proven(&home, &["export", "backup"], "").fails(2, "FLAUTH_BACKUP_PASSWORD");
    ctl_proven(&home, &["export", "backup"], "ööööö").fails(2, "6 characters");
    assert!(!home.path("backup").exists());
    ctl_proven(&home, &["export", "backup"], "123456").says(0, "weak");
}

#[test]
fn a_file_is_private_and_is_replaced_only_when_asked() {
    let home = Home::with_accounts(&[GITHUB]);
    fs::write(home.path("backup"), "precious").unwrap();
    std::os::unix::fs::symlink("backup", home.path("link")).unwrap();
    export(&home, &["backup", "--plain"]).fails(1, "--force");
    export(&home, &["link", "--plain", "--force"]).fails(1, "ordinary file");
    export(&home, &["absent/backup"]).fails(1, "folder does not exist");
    assert_eq!(read(&home, "backup"), "precious");

    export(&home, &["backup", "--plain", "--force"]).says(0, "not encrypted");
    assert_eq!((read(&home, "backup").as_str(), mode(&home, "backup")), (GITHUB, 0o600));
    assert!(!has_drafts(&home));
}

#[test]
fn a_failed_write_or_an_empty_vault_leaves_the_old_backup() {
    let home = Home::unlocked();
    fs::write(home.path("backup"), "precious").unwrap();
    export(&home, &["backup", "--force"]).fails(1, "no accounts");
    home.add(GITHUB);
    let script = "trap '' XFSZ; ulimit -f 0; exec flauthctl export backup --plain --force --stdin";
    home.command("sh").args(["-c", script]).run_with(PASSPHRASE).fails(1, "cannot write backup");
    assert_eq!((read(&home, "backup").as_str(), has_drafts(&home)), ("precious", false));
}

#[test]
#[ignore = "system: needs tmux"]
fn on_a_terminal_the_password_is_typed_twice_and_never_shown() {
    let home = Home::with_accounts(&[GITHUB]);
    fs::write(home.path("backup"), "old").unwrap();
    let terminal = Tmux::run(&home, "flauthctl export backup");
    terminal.answer("Replace it?", "y");
    terminal.answer("Passphrase:", PASSPHRASE);
    terminal.answer("New password", "short");
    terminal.wait_for("6 characters");
    terminal.answer("New password", STRONG_PASSWORD);
    terminal.answer("Once more", "gravel slip");
    terminal.wait_for("differ");
    terminal.answer("New password", STRONG_PASSWORD);
    terminal.answer("Once more", STRONG_PASSWORD);
    assert!(!terminal.wait_for("[exit 0]").contains("gravel"));
    let report = ctl_proven(&home, &["import", "backup", "--json"], STRONG_PASSWORD).json();
    assert_eq!(report["duplicates"], 1);
}

//! What earlier releases stored still opens. The fixtures never change.

use std::fs;

use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305,
    aead::{Aead, Payload},
};
use data_encoding::HEXLOWER;
use flauth_otp::Secret;
use serde_json::{Value, json};
use sha2::Sha256;

use crate::{
    keys::{recover, with_vault},
    support::{Bus, Home, Keyring, PASSPHRASE, Run},
};

const VAULT_V1: &[u8] = include_bytes!("../fixtures/v1/vault");
const LOCKOUT_V1: &[u8] = include_bytes!("../fixtures/v1/lockout");
const EXPECTED_V1: &str = include_str!("../fixtures/v1/expected.json");

/// The header, and where it ends.
pub(crate) fn header_by_the_manual(file: &[u8]) -> (Value, usize) {
    let end = 16 + u32::from_le_bytes(file[12..16].try_into().unwrap()) as usize;
    (serde_json::from_slice(&file[16..end]).unwrap(), end)
}

/// The vault key and the payload, read by `docs/vault-format.md` and with none of the daemon's code.
pub(crate) fn open_by_the_manual(file: &[u8], recovery_key: &str) -> (Vec<u8>, Value) {
    let open = |key: &[u8], sealed: &[u8], aad: &[u8]| {
        let (nonce, msg) = sealed.split_first_chunk::<24>().unwrap();
        XChaCha20Poly1305::new_from_slice(key)
            .unwrap()
            .decrypt(nonce.into(), Payload { msg, aad })
            .unwrap()
    };
    let hex = |value: &Value| HEXLOWER.decode(value.as_str().unwrap().as_bytes()).unwrap();
    let (header, header_end) = header_by_the_manual(file);
    let slot =
        header["slots"].as_array().unwrap().iter().find(|slot| slot["kind"] == "recovery").unwrap();
    let mut wrapping_key = [0; 32];
    hkdf::Hkdf::<Sha256>::new(
        Some(&hex(&header["id"])),
        Secret::from_base32(recovery_key).unwrap().expose(),
    )
    .expand(b"flauthd slot recovery", &mut wrapping_key)
    .unwrap();
    let key = open(&wrapping_key, &hex(&slot["wrapped_key"]), &[]);
    let payload = open(&key, &file[header_end..file.len() - 32], &file[..header_end]);
    (key, serde_json::from_slice(&payload).unwrap())
}

fn expected(field: &str) -> Value {
    serde_json::from_str::<Value>(EXPECTED_V1).unwrap()[field].take()
}

fn text(field: &str) -> String {
    expected(field).as_str().unwrap().to_owned()
}

#[test]
fn a_version_1_vault_opens_whole() {
    let home = with_vault(VAULT_V1);
    recover(&home, &text("recovery_key")).ok();
    home.ctl(&["lock"]).ok();
    home.unlock(PASSPHRASE).ok();
    for (command, field) in [("list", "accounts"), ("trash", "trash")] {
        let (found, wanted) = (home.ctl(&[command, "--json"]).json(), expected(field));
        assert_eq!(found.as_array().unwrap().len(), wanted.as_array().unwrap().len());
        for (at, account) in wanted.as_array().unwrap().iter().enumerate() {
            account
                .as_object()
                .unwrap()
                .iter()
                .for_each(|(name, value)| assert_eq!(found[at][name], *value));
        }
    }
    assert_eq!(home.ctl(&["get", "vpn"]).ok(), "509518");
    let (_, payload) =
        open_by_the_manual(&fs::read(home.data("vault")).unwrap(), &text("recovery_key"));
    assert_eq!(payload["accounts"][1]["account"]["secret"], "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ");
}

#[test]
fn a_slot_of_one_lane_opens_and_its_successor_has_four() {
    let kdf = |file: &[u8]| {
        let slots = header_by_the_manual(file).0["slots"].take();
        let slot = slots.as_array().unwrap().iter().find(|slot| slot["kdf"].is_object()).unwrap();
        ["memory_kib", "passes", "lanes"].map(|setting| slot["kdf"][setting].as_u64().unwrap())
    };
    let home = Home::new();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1/in-use/vault");
    let file = fs::read(fixture).unwrap();
    assert_eq!(kdf(&file), [65_536, 3, 1]);
    fs::write(home.data("vault"), file).unwrap();
    let twice = format!("{PASSPHRASE}\n{PASSPHRASE}\n");
    home.ctl_with(&["passwd", "--passphrase", "--stdin"], twice).ok();
    assert_eq!(kdf(&fs::read(home.data("vault")).unwrap()), [65_536, 3, 4]);
    home.ctl(&["lock"]).ok();
    home.unlock(PASSPHRASE).ok();
}

#[test]
#[ignore = "system: needs faketime"]
fn a_version_1_folder_keeps_its_token_its_sync_and_its_log() {
    let home = Home::new();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1/in-use/.");
    home.command("cp").args(["-r", fixture]).arg(home.data("")).run().ok();
    let marks = || {
        let file = fs::read(home.data("vault")).unwrap();
        open_by_the_manual(&file, &text("in_use_recovery_key")).1["sync"]["marks"].take()
    };
    let marks_before = marks();
    assert_eq!(marks_before["destroyed"]["secrets"].as_object().unwrap().len(), 1);
    let _daemon = home.start_daemon_at("2026-12-18 20:30:00");

    fs::write(home.path("token"), text("in_use_token")).unwrap();
    assert_eq!(home.ctl(&["get", "github", "--token-file", "token"]).ok(), "059224");
    home.ctl_with(&["token", "refresh"], text("in_use_refresh_token")).ok();
    home.unlock(PASSPHRASE).ok();
    let sync = home.ctl(&["sync", "status", "--json"]).json();
    assert_eq!(sync["remote"], "/tmp/flauth-v1-sync");
    assert_eq!(sync["last_success"], 1_797_625_200);
    let log = home.ctl(&["log", "--json"]).json();
    assert_eq!(log[1]["accounts"][0]["label"], "GitHub:ana");
    assert_eq!(home.ctl(&["token", "list", "--json"]).json()[0]["accounts"], json!(["GitHub:ana"]));
    // This saves the vault again.
    home.ctl(&["sync", "off"]).ok();
    assert_eq!(marks(), marks_before);
}

#[test]
fn a_version_1_record_of_wrong_tries_still_counts() {
    let home = with_vault(VAULT_V1);
    fs::write(home.data("lockout"), LOCKOUT_V1).unwrap();
    assert_eq!(home.status()["attempts_left"], json!(3));
}

#[test]
#[ignore = "system: needs gnome-keyring"]
fn a_version_1_pin_slot_opens_with_its_keyring_entry() {
    let home = with_vault(VAULT_V1);
    let bus = Bus::session(&home);
    let _keyring = Keyring::start(&bus);
    let entry = [
        "store",
        "--label=key",
        "application",
        "flauthd",
        "vault",
        &text("vault_id"),
        "key",
        &text("key_id"),
    ];
    home.command("secret-tool").args(entry).run_with(text("device_key")).ok();
    home.unlock("4711").ok();
}

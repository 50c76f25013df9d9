//! What the commands for the lock, the keys and the installation print.

use serde_json::{Value, json};

use super::shape::{BOOLEAN, NUMBER, TEXT, TEXTS, assert_shape};
use crate::home::Home;

#[test]
fn status_tells_each_state() {
    let home = Home::new();
    let config = "[lock]\ngrace = '1h'\n[lockout]\nattempts = 1\nduration = '1h'";
    home.write("flauth/config.toml", config);
    let status = || home.ctl("status --json").json();
    let uninitialized = json!({
        "state": "uninitialized", "pid": NUMBER, "attempts_left": null, "locks_in": null,
        "retry_in": null, "methods": [], "warnings": TEXTS,
    });
    assert_shape(&status(), uninitialized);

    let keys = home.ctl_with_passphrase("init --passphrase --json").json();
    let unlocked = json!({
        "state": "unlocked", "attempts_left": 1, "locks_in": NUMBER, "retry_in": null,
        "methods": ["passphrase"],
    });
    assert_shape(&status(), unlocked.clone());

    home.ctl("lock").succeeds();
    assert_shape(&status(), json!({ "state": "locked", "locks_in": null }));
    home.ctl("unlock --stdin").input("not the passphrase").exits(4);
    assert_shape(
        &status(),
        json!({ "state": "locked_out", "attempts_left": 0, "retry_in": NUMBER }),
    );
    home.ctl_with_passphrase("unlock").exits(5);
    home.ctl("unlock --recovery --stdin").input(keys["recovery_key"].as_str().unwrap()).succeeds();
    assert_shape(&status(), unlocked);

    let pid = status()["pid"].clone();
    home.ctl("stop").succeeds();
    assert_shape(&status(), json!({ "state": "locked" }));
    assert_ne!(status()["pid"], pid);
}

#[test]
fn passwd_and_rekey_take_their_lines_from_standard_input() {
    let home = Home::with_accounts(&[]);
    home.ctl_with_passphrase("passwd").input("another passphrase").succeeds();
    let keys = home.ctl("rekey --json --stdin").input("another passphrase").json();
    home.ctl("unlock --recovery --stdin").input(keys["recovery_key"].as_str().unwrap()).succeeds();
}

#[test]
fn status_and_doctor_report_a_bad_config_file() {
    let home = Home::new();
    home.write("flauth/config.toml", "[lock]\ngrace = 'soon'");
    assert_shape(&home.ctl("status --json").json(), json!({ "warnings": [TEXT] }));

    let checks: Vec<Value> =
        serde_json::from_str(&home.ctl("doctor --json").exits(1).stdout).unwrap();
    for check in &checks {
        assert_shape(check, json!({ "subject": TEXT, "ok": BOOLEAN, "message": TEXT }));
    }
    assert!(checks.iter().any(|check| check["ok"] == false), "{checks:?}");
}

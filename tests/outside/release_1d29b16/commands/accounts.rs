//! What the commands for accounts, codes and the log print.

use serde_json::{Value, json};

use super::shape::{NUMBER, TEXT, assert_shape, fits};
use crate::{
    home::Home,
    release_1d29b16::{DOOR, DOOR_CODES, FINCH, FINCH_CODE, FINCH_NEXT_CODE, FINCH_PERIOD},
};

/// The steps share one vault, because each new one costs a key derivation.
#[test]
fn a_script_manages_accounts() {
    let home = Home::with_accounts(&[DOOR, FINCH]);
    take_codes(&home);
    list(&home);
    add_and_edit(&home);
    remove(&home);
    read_the_log(&home);
}

fn door(counter: u64) -> Value {
    json!({
        "id": TEXT, "issuer": "Door", "name": "ana", "kind": "hotp", "algorithm": "SHA1",
        "digits": 6, "counter": counter, "groups": [], "note": "", "favourite": false, "sites": [],
    })
}

fn finch() -> Value {
    json!({
        "id": TEXT, "issuer": "Finch", "name": "ana", "kind": "totp", "algorithm": "SHA1",
        "digits": 6, "period": FINCH_PERIOD, "groups": [], "note": "", "favourite": false,
        "sites": [],
    })
}

fn take_codes(home: &Home) {
    assert_eq!(home.ctl("get door").succeeds(), format!("{}\n", DOOR_CODES[0]));
    let code = home.ctl("get door --json").json();
    assert_shape(&code, door(2));
    assert_shape(&code, json!({ "code": DOOR_CODES[1], "valid_from": null, "valid_until": null }));

    let code = home.ctl("get finch ana --json --min-validity 5").json();
    assert_shape(&code, finch());
    assert_shape(
        &code,
        json!({ "code": FINCH_CODE, "valid_from": 0, "valid_until": FINCH_PERIOD }),
    );
    let id = code["id"].as_str().unwrap();
    assert!(id.len() == 16 && id.chars().all(|digit| digit.is_ascii_hexdigit()), "{id}");
    assert_eq!(home.ctl("get --next").arg(id).succeeds(), format!("{FINCH_NEXT_CODE}\n"));
}

fn list(home: &Home) {
    assert_shape(&home.ctl("list --json").json(), json!([door(2), finch()]));
    assert_shape(&home.ctl("ls finch --codes --json").json(), json!([{ "code": FINCH_CODE }]));
    assert_shape(&home.ctl("list nobody --json").json(), json!([]));
}

fn add_and_edit(home: &Home) {
    home.ctl("add - --issuer Game --name bo --kind steam").input("NNSXG5DSMVWC2NBS").succeeds();
    home.ctl("edit game --name cy --group fun --note spare --favourite --add-site game.test")
        .succeeds();
    let game = json!({
        "issuer": "Game", "name": "cy", "kind": "steam", "digits": 5, "groups": ["fun"],
        "note": "spare", "favourite": true, "sites": ["game.test"],
    });
    assert_shape(&home.ctl("list game --json").json(), json!([game]));

    home.ctl("edit game --no-favourite").succeeds();
    home.ctl("move finch --to 1").succeeds();
    let order = json!([{ "issuer": "Finch" }, { "issuer": "Door" }, { "issuer": "Game" }]);
    assert_shape(&home.ctl("list --json").json(), order);
}

fn remove(home: &Home) {
    home.ctl("remove door --yes").succeeds();
    assert_shape(&home.ctl("trash --json").json(), json!([door(2)]));
    home.ctl("restore door").succeeds();
    assert_eq!(home.ctl("get door").succeeds(), format!("{}\n", DOOR_CODES[2]));

    home.ctl("rm game -y").succeeds();
    home.ctl_with_passphrase("trash empty --yes").succeeds();
    assert_shape(&home.ctl("trash list --json").json(), json!([]));
}

fn read_the_log(home: &Home) {
    home.ctl("lock").succeeds();
    let log = home.ctl_with_passphrase("log --since 2h --json").json();
    for entry in [
        json!({
            "time": NUMBER, "event": "code", "detail": null, "count": 1, "program": TEXT,
            "accounts": [{ "id": TEXT, "label": "Door:ana" }], "origin": null, "token": null,
        }),
        json!({ "event": "destroy", "accounts": [{ "id": TEXT, "label": null }] }),
        json!({ "event": "lock", "detail": TEXT, "accounts": [], "count": 0 }),
    ] {
        let is_logged = log.as_array().unwrap().iter().any(|logged| fits(logged, &entry));
        assert!(is_logged, "{log:#}\nlacks\n{entry:#}");
    }
}

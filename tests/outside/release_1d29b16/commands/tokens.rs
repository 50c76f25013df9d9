//! What `token` prints, and the ways to hand a token over.

use serde_json::json;

use super::shape::{NUMBER, TEXT, assert_shape, fits};
use crate::{
    home::Home,
    release_1d29b16::{DOOR, FINCH, FINCH_CODE},
};

#[test]
fn a_job_gets_codes_with_a_token() {
    let home = Home::with_accounts(&[DOOR, FINCH]);
    let code = format!("{FINCH_CODE}\n");
    let pair = json!({
        "name": "ci", "token": TEXT, "refresh_token": TEXT, "expires_at": NUMBER,
        "renewable_until": NUMBER,
    });
    let create = "token create ci --account finch --ttl 8h --renewable 30d --json";
    let issued = home.ctl_with_passphrase(create).json();
    assert_shape(&issued, pair.clone());
    let grant = json!({
        "name": "ci", "created_at": NUMBER, "expires_at": issued["expires_at"],
        "renewable_until": issued["renewable_until"], "accounts": ["Finch:ana"],
    });
    assert_shape(&home.ctl("token list --json").json(), json!([grant]));

    home.ctl("lock").succeeds();
    assert_shape(&home.ctl("token list --json").json(), json!([{ "accounts": null }]));
    let holder = |line| home.ctl(line).env("FLAUTH_TOKEN", issued["token"].as_str().unwrap());
    assert_eq!(holder("get finch").succeeds(), code);
    assert_shape(&holder("list --json").json(), json!([{ "issuer": "Finch" }]));
    holder("status").exits(9);

    let refresh_token = issued["refresh_token"].as_str().unwrap();
    let renewed =
        home.ctl("token refresh --json").env("FLAUTH_REFRESH_TOKEN", refresh_token).json();
    assert_shape(&renewed, pair);
    let printed =
        home.ctl("token refresh").input(renewed["refresh_token"].as_str().unwrap()).succeeds();
    assert_eq!(printed.lines().count(), 2);
    home.write("ci.token", &printed);
    assert_eq!(home.ctl("get finch --token-file ci.token").succeeds(), code);
    home.write("ci.token", &home.ctl("token refresh --token-file ci.token").succeeds());
    assert_eq!(home.ctl("get finch --token-file ci.token").succeeds(), code);

    home.ctl("token revoke ci").succeeds();
    home.ctl("get finch --token-file ci.token").exits(9);

    let once = home.ctl_with_passphrase("token create once --account finch --json").json();
    assert_shape(&once, json!({ "token": TEXT, "refresh_token": null, "renewable_until": null }));
    let log = home.ctl("log --json").json();
    let has = |entry| log.as_array().unwrap().iter().any(|logged| fits(logged, &entry));
    for event in ["token_created", "token_refreshed", "token_revoked", "code"] {
        assert!(has(json!({ "event": event, "token": "ci" })), "no {event} in {log:#}");
    }
    assert!(has(json!({ "event": "token_refused" })), "{log:#}");
}

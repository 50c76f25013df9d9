//! Codes for scripts, with the vault locked.

use std::{collections::HashSet, fs, thread};

use data_encoding::BASE64URL_NOPAD;
use flauth_proto::{Credential, Error, Request, Role, token::TokenRequest};
use serde_json::{Value, json};

use crate::support::{
    FLAUTHCTL, GITHUB, Home, Memory, Output, PASSPHRASE, Raw, Run, SECRET, codes_since, unix_now,
    wait_until,
};

const AWS: &str = "otpauth://totp/AWS:root?secret=MFRGGZDFMZTWQ2LK";

pub(crate) fn create(home: &Home, name: &str, options: &[&str]) -> Output {
    home.ctl_with(&[&["token", "create", name, "--stdin"], options].concat(), PASSPHRASE)
}

/// A locked vault with two accounts, and a token for GitHub alone.
pub(crate) fn with_token() -> (Home, String) {
    let home = Home::with_accounts(&[GITHUB, AWS]);
    let token = create(&home, "ci", &["--account", "github"]).ok();
    home.ctl(&["lock"]).ok();
    (home, token)
}

pub(crate) fn ctl(home: &Home, token: &str, arguments: &[&str]) -> Output {
    home.command(FLAUTHCTL).env("FLAUTH_TOKEN", token).args(arguments).run_with(PASSPHRASE)
}

pub(crate) fn claims(token: &str) -> Value {
    serde_json::from_slice(
        &BASE64URL_NOPAD.decode(token.split('.').nth(1).unwrap().as_bytes()).unwrap(),
    )
    .unwrap()
}

pub(crate) fn grants(home: &Home) -> Vec<Value> {
    let file: Value = serde_json::from_slice(&fs::read(home.data("grants")).unwrap()).unwrap();
    file["grants"].as_array().unwrap().clone()
}

#[test]
fn a_token_gives_its_codes_after_a_restart_and_leaves_the_vault_locked() {
    let (home, token) = with_token();
    home.kill_daemon();
    let since = unix_now();
    let code = ctl(&home, &token, &["get", "github"]).ok();
    assert!(codes_since(GITHUB, since).contains(&code));
    fs::write(home.path("token"), format!("{token}\r\n")).unwrap();
    assert_eq!(
        home.ctl(&["list", "--codes", "--json", "--token-file", "token"]).json()[0]["name"],
        "ana"
    );
    assert_eq!(home.state(), "locked");

    let claims = claims(&token);
    assert_eq!(
        (&claims["sub"], claims["exp"].as_u64()),
        (&json!("ci"), claims["iat"].as_u64().map(|iat| iat + 3600))
    );
    let file = fs::read_to_string(home.data("grants")).unwrap();
    for hidden in [SECRET, "GitHub", claims["key"].as_str().unwrap()] {
        assert!(!file.contains(hidden));
    }
    assert!(!claims.to_string().contains(SECRET));
}

#[test]
fn a_token_sees_no_other_account_and_does_nothing_else_even_while_the_vault_is_open() {
    let (home, token) = with_token();
    home.unlock(PASSPHRASE).ok();
    let other = home.accounts()[1]["id"].as_str().unwrap().to_owned();
    ctl(&home, &token, &["get", "aws"]).fails(6, "no account");
    ctl(&home, &token, &["get", &other]).fails(6, "no account");
    assert_eq!(ctl(&home, &token, &["list"]).ok().lines().count(), 1);
    for command in [
        "status",
        "lock",
        "stop",
        "log",
        "unlock --stdin",
        "remove github -y",
        "token revoke ci",
        "export x --stdin",
    ] {
        ctl(&home, &token, &command.split(' ').collect::<Vec<_>>()).fails(9, "not allowed");
    }
    let mut holder = Raw::connect(&home, Role::Token(token.as_str().into()));
    let export = Request::Export { credential: Credential::Typed(PASSPHRASE.into()), target: None };
    for request in [
        export,
        Request::Subscribe,
        Request::Stop,
        Request::Foreground { active: true },
        Request::Token(TokenRequest::List),
    ] {
        assert_eq!(holder.request(&request), Err(Error::NotAllowed));
    }
    assert_eq!(
        holder.call::<Vec<flauth_proto::Preview>>(&Request::Preview {
            ids: vec![other.parse().unwrap()]
        }),
        []
    );

    home.configure("[lock]\ngrace = '3s'");
    wait_until("the vault to lock despite the token's use", || {
        ctl(&home, &token, &["get", "github"]).ok();
        home.state() == "locked"
    });
    // A daemon that crashed and was started anew would be locked too.
    assert_eq!(holder.request(&Request::Stop), Err(Error::NotAllowed));
}

#[test]
fn creating_one_demands_the_pin_and_refuses_hotp() {
    let home = Home::with_accounts(&[GITHUB, "otpauth://hotp/VPN?secret=MFRGGZDF"]);
    home.ctl(&["token", "create", "ci", "--account", "github"]).fails(3, "passphrase again");
    create(&home, "ci", &["--account", "github", "vpn"]).fails(1, "VPN is a HOTP account");
    create(&home, "ci", &["--account", "gitlab"]).fails(6, "no account");
    create(&home, "c i", &["--account", "github"]).fails(1, "name");
    create(&home, "ci", &["--account", "github", "--renewable", "1m"])
        .fails(1, "--renewable is the longer");
    create(&home, "ci", &["--account", "git"]).says(0, "For GitHub:ana.");
    create(&home, "ci", &["--account", "github"]).fails(1, "exists");
    assert_eq!(home.ctl(&["token", "list", "--json"]).json()[0]["accounts"], json!(["GitHub:ana"]));
}

#[test]
fn editing_or_removing_an_account_reaches_its_grants() {
    let (home, token) = with_token();
    home.ctl_with(&["edit", "github", "--name", "bo", "--digits", "8", "--stdin"], PASSPHRASE).ok();
    assert_eq!(ctl(&home, &token, &["get", "bo"]).ok().len(), 8);
    home.ctl(&["remove", "github", "--yes"]).ok();
    home.kill_daemon();
    ctl(&home, &token, &["get", "github"]).fails(6, "no account");
}

#[test]
fn each_kind_of_bad_token_is_named() {
    let (home, token) = with_token();
    let [header, payload, signature] = token.split('.').collect::<Vec<_>>()[..] else { panic!() };
    let encode = |value: Value| BASE64URL_NOPAD.encode(value.to_string().as_bytes());
    let mut longer = claims(&token);
    longer["exp"] = json!(u32::MAX);
    for (bad, message) in [
        (format!("{header}.{}.{signature}", encode(longer)), "tampered"),
        (format!("{}.{payload}.", encode(json!({"alg": "none"}))), "unsigned"),
        (format!("{header}.{payload}."), "unsigned"),
        (format!("{}.{payload}.{signature}", encode(json!({"alg": "HS512"}))), "wrong algorithm"),
        ("rubbish".to_owned(), "malformed"),
        (String::new(), "set but empty"),
    ] {
        ctl(&home, &bad, &["get", "github"]).fails(9, message);
    }
    // Revoking needs no PIN, and reaches a connection that is already open.
    let mut holder = Raw::connect(&home, Role::Token(token.as_str().into()));
    let list = Request::List { query: String::new() };
    assert!(holder.request(&list).is_ok());
    home.ctl(&["token", "revoke", "ci"]).ok();
    assert!(holder.request(&list).is_err());
    ctl(&home, &token, &["get", "github"]).fails(9, "revoked");
    assert_eq!(grants(&home).len(), 0);
    home.ctl(&["token", "revoke", "ci"]).fails(1, "no token of that name");
}

#[test]
fn an_expired_grant_is_erased_with_no_request() {
    let home = Home::with_accounts(&[GITHUB]);
    let token = create(&home, "brief", &["--account", "github", "--ttl", "3s"]).ok();
    home.ctl(&["lock"]).ok();
    wait_until("the grant to be erased", || grants(&home).is_empty());
    assert!(unix_now() >= claims(&token)["exp"].as_u64().unwrap());
    ctl(&home, &token, &["get", "github"]).fails(9, "expired");
}

#[test]
fn a_refresh_token_works_once_and_its_reuse_revokes_the_grant() {
    let home = Home::with_accounts(&[GITHUB]);
    let pair = create(&home, "ci", &["--account", "github", "--renewable", "30d"]).ok();
    let (access, refresh) = pair.split_once('\n').unwrap();
    home.ctl(&["stop"]).ok();
    ctl(&home, refresh, &["get", "github"]).fails(9, "gives no codes");
    home.ctl_with(&["token", "refresh"], access).fails(9, "that is an access token");

    fs::write(home.path("pair"), &pair).unwrap();
    let second = home.ctl(&["token", "refresh", "--json", "--token-file", "pair"]).json();
    assert_eq!(second["renewable_until"], claims(refresh)["exp"]);
    let third = home
        .ctl_with(&["token", "refresh", "--json"], second["refresh_token"].as_str().unwrap())
        .json();
    let newest = third["token"].as_str().unwrap();
    ctl(&home, newest, &["get", "github"]).ok();

    home.kill_daemon();
    home.ctl_with(&["token", "refresh"], &pair).fails(9, "already used");
    ctl(&home, newest, &["get", "github"]).fails(9, "the token was revoked. Get another");
    assert_eq!(grants(&home).len(), 0);
}

#[test]
fn bad_tokens_are_slowed_without_touching_good_ones_or_the_pin() {
    let (home, token) = with_token();
    wait_until("the throttle", || {
        ctl(&home, "rubbish", &["list"]).fails(9, "malformed").stderr.contains("too many")
    });
    ctl(&home, &token, &["get", "github"]).ok();
    assert_eq!(home.status()["attempts_left"], 5);
}

#[test]
fn fresh_never_repeats_a_code_between_parallel_callers_or_across_a_restart() {
    let home = Home::with_accounts(&[&format!("{GITHUB}&period=2")]);
    let token = create(&home, "ci", &["--account", "github"]).ok();
    let fresh = || {
        ctl(&home, &token, &["get", "github", "--fresh", "--json"]).json()["valid_from"].to_string()
    };
    let mut seen = HashSet::from([
        home.ctl(&["get", "github", "--next", "--json"]).json()["valid_from"].to_string(),
    ]);
    thread::scope(|scope| {
        let callers: Vec<_> = (0..3).map(|_| scope.spawn(fresh)).collect();
        seen.extend(callers.into_iter().map(|caller| caller.join().unwrap()));
    });
    assert_eq!(seen.len(), 4);

    home.add(&format!("{AWS}&period=4000000000"));
    home.kill_daemon();
    home.unlock(PASSPHRASE).ok();
    let again = Request::Get {
        target: flauth_proto::Target::Query("aws".into()),
        which: flauth_proto::WhichCode::Fresh,
    };
    assert_eq!(
        Raw::connect(&home, Role::Owner).request(&again),
        Err(Error::AlreadyServed { until: 4_000_000_000 })
    );
}

#[test]
#[ignore = "root: needs root"]
fn between_requests_the_daemon_s_memory_holds_neither_the_secret_nor_the_token() {
    let (home, token) = with_token();
    ctl(&home, &token, &["get", "github"]).ok();
    let key = claims(&token)["key"].as_str().unwrap().to_owned();
    wait_until("the connection to be dropped", || !Memory::of_daemon(&home).holds(&token));
    let memory = Memory::of_daemon(&home);
    assert!(!memory.holds_secret(SECRET) && !memory.holds_secret(&key) && !memory.holds("GitHub"));
}

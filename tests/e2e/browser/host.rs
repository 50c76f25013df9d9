use std::{
    io::{Read, Write},
    path::Path,
    process::Stdio,
};

use data_encoding::BASE64;
use flauth_otp::qr;
use flauth_proto::{Request, Role};
use serde_json::{Value, json};

use crate::support::{GITHUB, Home, PASSPHRASE, Process, Raw, Run, SECRET, codes_since, unix_now};

pub(super) const PROGRAM: &str = env!("CARGO_BIN_EXE_flauth-native-host");
pub(super) const ORIGIN: &str = "https://login.finch.test";

/// The host, as a browser runs it.
pub(crate) struct Host(Process);

impl Host {
    pub(crate) fn start(home: &Home) -> Self {
        Self::start_at(home, Path::new(PROGRAM))
    }

    pub(super) fn start_at(home: &Home, program: &Path) -> Self {
        let mut command = home.command(program);
        command.args(["chrome-extension://id/", "--parent-window=0"]);
        Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).background())
    }

    fn send(&mut self, body: &[u8]) {
        let length = u32::try_from(body.len()).unwrap().to_ne_bytes();
        self.0.0.stdin.as_mut().unwrap().write_all(&[&length, body].concat()).unwrap();
    }

    /// Checks what holds for every message: the browsers' limit, and no secret.
    fn receive(&mut self) -> Value {
        let output = self.0.0.stdout.as_mut().unwrap();
        let mut length = [0; 4];
        output.read_exact(&mut length).unwrap();
        assert!(u32::from_ne_bytes(length) <= 1 << 20);
        let mut body = String::new();
        output.take(u32::from_ne_bytes(length).into()).read_to_string(&mut body).unwrap();
        assert!(!body.contains(SECRET) && !body.contains(PASSPHRASE), "{body}");
        serde_json::from_str(&body).unwrap()
    }

    fn ask(&mut self, request: Value) -> Value {
        self.send(json!({"id": 7, "request": request}).to_string().as_bytes());
        let answer = self.receive();
        assert_eq!(answer["id"], 7);
        answer
    }

    #[track_caller]
    pub(crate) fn ok(&mut self, request: Value) -> Value {
        let answer = self.ask(request);
        answer.get("ok").unwrap_or_else(|| panic!("{answer}")).clone()
    }

    /// The refusal as a whole.
    #[track_caller]
    pub(super) fn error(&mut self, request: Value) -> Value {
        let answer = self.ask(request);
        answer.get("error").unwrap_or_else(|| panic!("{answer}")).clone()
    }

    #[track_caller]
    fn refuses(&mut self, request: Value, kind: &str, part: &str) {
        let answer = self.ask(request);
        assert_eq!(answer["error"]["kind"], kind, "{answer}");
        assert!(answer["error"]["message"].as_str().unwrap().contains(part), "{answer}");
    }
}

pub(super) fn scan(text: &str) -> Value {
    let png = qr::Code::new(&text.into()).unwrap().to_png().unwrap();
    json!({"type": "scan", "picture": BASE64.encode(&png)})
}

#[test]
fn a_code_is_released_only_for_a_linked_origin() {
    let (home, since) = (Home::with_accounts(&[GITHUB]), unix_now());
    let mut host = Host::start(&home);
    let listing = host.ok(json!({"type": "list", "origin": ORIGIN, "query": ""}));
    let account = &home.accounts()[0]["id"];
    let row =
        json!({"id": account, "issuer": "GitHub", "name": "ana", "sites": [], "preview": null});
    assert_eq!(
        listing,
        json!({"site": "login.finch.test", "linked": [], "others": [row], "more": 0})
    );

    let fill = |origin| json!({"type": "fill", "account": account, "origin": origin});
    host.refuses(fill(ORIGIN), "not_linked", "not linked");
    host.ok(json!({"type": "link", "account": account, "origin": ORIGIN}));
    let filled = host.ok(fill("https://finch.test"));
    assert!(codes_since(GITHUB, since).iter().any(|code| filled["code"] == *code));
    for origin in ["https://evilfinch.test", "https://finch.test.evil.test", "http://finch.test"] {
        host.refuses(fill(origin), "not_linked", "not linked");
    }
    host.refuses(fill("null"), "failed", "not a web site");
}

#[test]
fn anything_but_a_known_request_is_refused_and_the_host_goes_on() {
    let home = Home::with_accounts(&[GITHUB]);
    let mut host = Host::start(&home);
    for request in [
        json!({"type": "export", "pin": PASSPHRASE}),
        json!({"type": "status", "pin": PASSPHRASE}),
        json!({"type": "copy", "account": "github"}),
        json!({"type": "scan", "picture": BASE64.encode(GITHUB.as_bytes())}),
        json!(PASSPHRASE),
    ] {
        host.refuses(request, "bad_request", "flauthctl browser install");
    }
    for body in [&b""[..], b"{", b"\xff\xfe", &[b'['; 100_000]] {
        host.send(body);
        assert_eq!(host.receive()["error"]["kind"], "bad_request");
    }
    assert_eq!(host.ok(json!({"type": "status"}))["state"], "unlocked");
}

#[test]
fn broken_framing_ends_the_host_with_nothing_on_its_output() {
    let home = Home::new();
    home.command(PROGRAM).run_with([0xff; 4]).fails(1, "64 MiB");
    home.command(PROGRAM).run_with([9, 0]).fails(1, "cut short");
    assert_eq!(home.command(PROGRAM).run().ok(), "");
}

#[test]
fn unlocking_goes_through_the_daemons_count_of_tries() {
    let home = Home::unlocked();
    let mut host = Host::start(&home);
    host.ok(json!({"type": "lock"}));
    host.refuses(json!({"type": "list", "query": ""}), "locked", "locked");
    host.refuses(json!({"type": "unlock", "pin": "not the one"}), "wrong_pin", "4 tries left");
    let status = json!({"state": "locked", "asksFor": "passphrase", "attemptsLeft": 4, "thenWait": 30, "retryInMs": null});
    assert_eq!(host.ok(json!({"type": "status"})), status);
    host.ok(json!({"type": "unlock", "pin": PASSPHRASE}));
    assert_eq!(home.state(), "unlocked");
}

#[test]
fn a_subscriber_hears_of_changes_and_is_hung_up_on_when_the_daemon_stops() {
    let home = Home::unlocked();
    let mut host = Host::start(&home);
    host.ok(json!({"type": "subscribe"}));
    home.add(GITHUB);
    assert_eq!(host.receive(), json!({"event": "changed"}));
    home.ctl(&["stop"]).ok();
    assert!(host.0.wait().success());
}

#[test]
fn a_large_vault_is_listed_in_part_and_searched_in_full() {
    let home = Home::unlocked();
    let account = |number: u32| {
        let uri = format!(
            "otpauth://totp/Bird{number}:{}?secret={SECRET}&period={number}",
            "x".repeat(1000)
        );
        flauth_otp::uri::parse(&uri).unwrap()
    };
    let accounts = (1..=1500).map(account).collect();
    Raw::connect(&home, Role::Owner).request(&Request::Add { accounts, dry_run: false }).unwrap();
    let mut host = Host::start(&home);
    let listing = host.ok(json!({"type": "list", "query": ""}));
    assert_eq!(
        (listing["others"].as_array().unwrap().len(), &listing["more"]),
        (100, &json!(1400))
    );
    let found = host.ok(json!({"type": "list", "query": "bird150"}));
    let issuers: Vec<_> =
        found["others"].as_array().unwrap().iter().map(|row| &row["issuer"]).collect();
    assert_eq!(issuers, ["Bird150", "Bird1500"]);
}

#[test]
fn a_scanned_secret_stays_in_the_host_until_it_is_added_once() {
    let home = Home::unlocked();
    let mut host = Host::start(&home);
    let add = json!({"type": "add", "origin": ORIGIN});
    assert_eq!(host.ok(scan(GITHUB)), json!({"issuer": "GitHub", "name": "ana"}));
    assert!(home.accounts().is_empty());
    host.ok(add.clone());
    assert_eq!(home.accounts()[0]["sites"], json!(["login.finch.test"]));
    host.refuses(add, "failed", "No QR code has been read");

    host.ok(scan(GITHUB));
    host.refuses(
        json!({"type": "add", "origin": "https://evil.test"}),
        "failed",
        "already in the vault",
    );
    assert_eq!(home.accounts()[0]["sites"], json!(["login.finch.test"]));
}

#[test]
fn a_qr_code_that_is_no_enrolment_is_explained_and_displaces_the_last() {
    let home = Home::unlocked();
    let mut host = Host::start(&home);
    let transfer = BASE64.encode(b"\x0a\x13\x0a\x0akestrel-42\x12\x03ana\x30\x02");
    host.ok(scan(GITHUB));
    for (text, part) in [
        ("https://finch.test/app", "No QR code for an authenticator"),
        (&format!("{GITHUB}&digits=40"), "cannot be used"),
        (&format!("otpauth-migration://offline?data={transfer}"), "flauthctl import"),
    ] {
        host.refuses(scan(text), "failed", part);
    }
    host.refuses(json!({"type": "add"}), "failed", "No QR code has been read");
}

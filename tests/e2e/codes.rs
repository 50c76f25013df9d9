//! The main job: the right code for the right account.

use data_encoding::BASE32_NOPAD;
use serde_json::json;

use crate::support::{GITHUB, Home, PASSPHRASE, Run, SECRET, codes_since, unix_now};

const HOTP: &str = "otpauth://hotp/VPN:ana?secret=NNSXG5DSMVWC2NBS&counter=5";

#[test]
fn get_prints_the_bare_code_and_nothing_else() {
    let home = Home::with_accounts(&[GITHUB]);
    let since = unix_now();
    let output = home.ctl(&["get", "github"]);
    assert_eq!((output.code, output.stderr.as_str()), (0, ""));
    assert!(codes_since(GITHUB, since).iter().any(|code| output.stdout == format!("{code}\n")));
}

#[test]
#[ignore = "system: needs oathtool"]
fn random_accounts_give_the_codes_that_oathtool_gives() {
    let home = Home::unlocked();
    let mut random = fastrand::Rng::with_seed(2);
    for number in 0..40 {
        let key: Vec<u8> = (0..random.usize(1..150)).map(|_| random.u8(..)).collect();
        let (secret, digits) = (BASE32_NOPAD.encode(&key), random.u8(6..=8));
        let (name, mut oathtool) = (format!("account{number}"), home.command("oathtool"));
        oathtool.args(["--base32", &format!("--digits={digits}"), &secret]);
        let start = format!("{name}?secret={secret}&digits={digits}");
        if number % 4 == 0 {
            let counter = random.u64(..1 << 62);
            home.add(&format!("otpauth://hotp/{start}&counter={counter}"));
            oathtool.arg(format!("--counter={counter}"));
        } else {
            let (hash, period) = (["sha1", "sha256", "sha512"][number % 3], random.u32(1..5000));
            home.add(&format!("otpauth://totp/{start}&algorithm={hash}&period={period}"));
            oathtool.args([format!("--totp={hash}"), format!("--time-step-size={period}")]);
        }
        let before = unix_now();
        let got = home.ctl(&["get", &name, "--json"]).json();
        if let Some(from) = got["valid_from"].as_u64() {
            assert!(from <= unix_now() && before < got["valid_until"].as_u64().unwrap());
            oathtool.arg(format!("--now=@{from}"));
        }
        assert_eq!(got["code"], oathtool.run().ok(), "{got}");
    }
}

#[test]
#[ignore = "system: needs faketime"]
fn codes_at_a_known_time_are_the_known_codes() {
    let home = Home::new();
    let _daemon = home.start_daemon_at("2023-11-14 22:13:20");
    home.init();
    for (name, query, code) in [
        ("plain", "", "511190"),
        ("eight", "&amp;digits=8", "74511190"),
        ("hash", "&algorithm=sha256", "857299"),
        ("short", "&digits=7&period=10", "0317556"),
    ] {
        let uri = format!("otpauth://totp/{name}?secret=nnsx g5ds mvwc 2nbs{query}\r\n");
        assert_eq!(home.ctl_with(&["add", "-"], uri).ok(), code);
        assert_eq!(home.ctl(&["get", name]).ok(), code);
    }
    let next = home.ctl(&["get", "plain", "--next", "--json"]).json();
    assert_eq!(
        [&next["code"], &next["valid_from"], &next["valid_until"]],
        [&json!("126468"), &json!(1_700_000_010), &json!(1_700_000_040)]
    );
}

#[test]
fn a_hotp_counter_survives_kill_and_only_get_advances_it() {
    let home = Home::unlocked();
    assert_eq!(home.ctl_with(&["add", "-"], HOTP).ok(), "");
    assert!(!home.ctl(&["list", "--codes"]).ok().contains("509518"));
    home.ctl(&["get", "vpn", "--next"]).fails(1, "HOTP");
    assert_eq!(home.ctl(&["get", "vpn"]).ok(), "509518");
    home.kill_daemon();
    home.unlock(PASSPHRASE).ok();
    let got = home.ctl(&["get", "vpn", "--json"]).json();
    assert_eq!(
        [&got["code"], &got["counter"], &got["valid_from"]],
        [&json!("819131"), &json!(7), &json!(null)]
    );
}

#[test]
fn parallel_hotp_requests_never_share_a_code() {
    let home = Home::with_accounts(&[HOTP]);
    let codes: std::collections::HashSet<String> = std::thread::scope(|scope| {
        let requests: Vec<_> =
            (0..12).map(|_| scope.spawn(|| home.ctl(&["get", "vpn"]).ok())).collect();
        requests.into_iter().map(|request| request.join().unwrap()).collect()
    });
    assert_eq!((codes.len(), &home.accounts()[0]["counter"]), (12, &json!(17)));
}

#[test]
fn the_last_hotp_counter_does_not_wrap() {
    let home =
        Home::with_accounts(&[&format!("otpauth://hotp/end?secret={SECRET}&counter={}", u64::MAX)]);
    home.ctl(&["get", "end"]).fails(1, "counter");
}

#[test]
fn min_validity_waits_for_the_next_code() {
    let uri = format!("otpauth://totp/quick?secret={SECRET}&period=3");
    let home = Home::with_accounts(&[&uri]);
    let asked = unix_now();
    let got = home.ctl(&["get", "quick", "--min-validity", "3", "--json"]).json();
    let from = got["valid_from"].as_u64().unwrap();
    assert!(asked < from && from <= unix_now(), "{got}");
    assert_eq!(got["code"], codes_since(&uri, from)[0]);
    home.ctl(&["get", "quick", "--min-validity", "4"]).fails(2, "last 3 s");
}

#[test]
fn a_query_picks_one_account_or_fails() {
    let home = Home::with_accounts(&[
        GITHUB,
        "otpauth://totp/GitHub:ana@work.test?secret=MFRGGZDF",
        "otpauth://totp/Soci%C3%A9t%C3%A9:bo?secret=MZTWQ2LK",
    ]);
    let name =
        |query: &[&str]| home.ctl(&[&["get", "--json"], query].concat()).json()["name"].clone();
    assert_eq!(name(&["github", "WORK"]), "ana@work.test");
    assert_eq!(name(&["github:ana"]), "ana");
    assert_eq!(name(&["societe"]), "bo");
    assert_eq!(name(&[home.accounts()[1]["id"].as_str().unwrap()]), "ana@work.test");
    let several = home.ctl(&["get", "github"]).fails(7, "ana@work.test");
    assert!(!several.stderr.contains("bo\n"));
    home.ctl(&["get", "gitlab"]).fails(6, "flauthctl list");
    home.ctl(&["get", ""]).fails(6, "no account");
    home.ctl(&["get"]).fails(2, "QUERY");
    home.ctl(&["github"]).fails(2, "for a code, run `flauthctl get QUERY`");
    assert_eq!(home.ctl(&["list", "git", "--json"]).json().as_array().unwrap().len(), 2);
}

#[test]
fn without_a_terminal_a_locked_get_fails_at_once_and_costs_no_try() {
    let home = Home::new();
    home.ctl(&["get", "github"]).fails(3, "flauthctl init");
    home.init();
    home.add(GITHUB);
    home.ctl(&["lock"]).ok();
    home.ctl_with(&["get", "github"], PASSPHRASE).fails(3, "flauthctl unlock");
    assert_eq!(home.status()["attempts_left"], 5);
    assert_eq!(home.ctl_with(&["get", "github", "--stdin"], PASSPHRASE).ok().len(), 6);
}

#[test]
#[ignore = "system: needs strace"]
fn a_closed_standard_output_never_becomes_the_socket() {
    let home = Home::with_accounts(&[GITHUB]);
    let script = "strace -o calls -e trace=connect sh -c 'exec flauthctl get github >&-'";
    home.command("sh").args(["-c", script]).run().ok();
    let calls = std::fs::read_to_string(home.path("calls")).unwrap();
    assert!(calls.contains("connect(") && !calls.contains("connect(1,"), "{calls}");
}

#[test]
fn a_reader_that_has_gone_ends_get_quietly_and_by_no_signal() {
    let home = Home::with_accounts(&[GITHUB]);
    let (_, writer) = rustix::net::socketpair(
        rustix::net::AddressFamily::UNIX,
        rustix::net::SocketType::STREAM,
        rustix::net::SocketFlags::CLOEXEC,
        None,
    )
    .unwrap();
    // Closing the reader would not do: another test's child may hold it for a moment.
    rustix::net::shutdown(&writer, rustix::net::Shutdown::Write).unwrap();
    let get = home.command("flauthctl").args(["get", "github"]).stdout(writer).output().unwrap();
    assert_eq!((get.status.code(), &get.stderr[..]), (Some(1), &b""[..]));
}

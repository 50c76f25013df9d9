//! The exit codes of `flauthctl`. Code 5 needs a lockout, and is in `state`.

use std::{io::Write, os::unix::net::UnixListener};

use flauth_proto::{Welcome, frame};

use crate::{
    home::{Home, wait_until},
    release_1d29b16::{DOOR, FINCH},
};

#[test]
fn each_failure_has_its_code_and_prints_no_result() {
    let home = Home::with_accounts(&[DOOR, FINCH]);
    for (run, code) in [
        (home.ctl("import no-such-file"), 1),
        (home.ctl("add -").input("otpauth://totp/no-secret"), 1),
        (home.ctl_with_passphrase("init --passphrase"), 1),
        (home.ctl(""), 2),
        (home.ctl("get"), 2),
        (home.ctl("get nobody"), 6),
        (home.ctl("get ana"), 7),
        (home.ctl("get finch").env("FLAUTH_TOKEN", "nonsense"), 9),
        (home.ctl("get finch").env("FLAUTH_TOKEN", ""), 9),
        (home.ctl("lock"), 0),
        (home.ctl("get finch"), 3),
        (home.ctl("list --json"), 3),
        (home.ctl("import -").input(FINCH), 3),
        (home.ctl("get finch --stdin").input("not the passphrase"), 4),
    ] {
        assert_eq!(run.exits(code).stdout, "");
    }
}

#[test]
fn a_missing_vault_is_code_3() {
    Home::new().ctl("get finch").exits(3);
}

#[test]
fn a_daemon_of_another_protocol_is_code_8() {
    let home = Home::new();
    let listener = UnixListener::bind(home.socket()).unwrap();
    listener.set_nonblocking(true).unwrap();
    let client = home.ctl("get finch").start();
    let mut accepted = None;
    wait_until("flauthctl to connect", || {
        accepted = listener.accept().ok();
        accepted.is_some()
    });
    let (mut stream, _) = accepted.unwrap();
    let mut welcome = Vec::new();
    frame::encode(&Welcome { protocol: 9999, version: "99.0.0".into() }, &mut welcome).unwrap();
    stream.write_all(&welcome).unwrap();
    client.exits(8);
}

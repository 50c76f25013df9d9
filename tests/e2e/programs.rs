//! What each program needs beside it, what it holds, and what it calls itself.

use std::fs;

use memchr::memmem;

use crate::support::{FLAUTHCTL, FLAUTHD, GITHUB, Home, PASSPHRASE, Run, codes_since, unix_now};

#[test]
fn flauthctl_needs_no_sibling_but_the_daemon_and_is_not_misled_by_a_stranger() {
    let mut home = Home::with_accounts(&[GITHUB]);
    home.ctl(&["stop"]).ok();
    // The phone project has a program of this name.
    home.script("flauth-cli", "exit 0");
    home.command("cp").args([FLAUTHCTL, FLAUTHD, "mock"]).run().ok();
    for has_stranger in [true, false] {
        let alone = |line: &str| {
            home.command(home.path("mock/flauthctl")).args(line.split(' ')).run_with(PASSPHRASE)
        };
        assert!(alone("--help").ok().contains("Usage: flauthctl"));
        let since = unix_now();
        let code = alone("get github --stdin").ok();
        assert!(codes_since(GITHUB, since).contains(&code));
        alone("lock").ok();
        assert_eq!(home.state(), "locked");
        assert_eq!(fs::remove_file(home.path("mock/flauth-cli")).is_ok(), has_stranger);
    }
}

#[test]
fn the_daemon_holds_no_parser_of_pictures_or_archives() {
    let [daemon, client] = [FLAUTHD, FLAUTHCTL].map(|program| fs::read(program).unwrap());
    // A crate's folder is in the program for each place in it that can panic.
    for parser in
        ["/image-0", "/png-0", "/zune-jpeg-", "/image-webp-", "/gif-0", "/rxing-", "/zip-"]
    {
        let [in_daemon, in_client] =
            [&daemon, &client].map(|it| memmem::find(it, parser.as_bytes()).is_some());
        assert!(in_client && !in_daemon, "{parser}");
    }
}

#[test]
fn the_programs_and_the_extension_have_one_version() {
    let home = Home::new();
    for program in ["flauthd", "flauthctl", "flauth-cli", "flauth-tray", "flauth-desktop"] {
        let said = home.command(program).arg("--version").run().ok();
        assert_eq!(said, format!("{program} {}", env!("CARGO_PKG_VERSION")));
    }
    let manifest: serde_json::Value =
        serde_json::from_str(include_str!("../../client/extension/manifest.json")).unwrap();
    assert_eq!(manifest["version"], env!("CARGO_PKG_VERSION"));
}

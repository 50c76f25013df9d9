//! Starting, finding and stopping the daemon.

use std::{
    collections::HashSet,
    fs, io,
    os::unix::net::{UnixListener, UnixStream},
    thread,
};

use flauth_proto::{Event, Paths};
use rustix::process::Signal;

use crate::support::{FLAUTHCTL, FLAUTHD, GITHUB, Home, PASSPHRASE, Raw, Run};

#[test]
fn twenty_clients_at_once_give_one_daemon_despite_a_stale_socket() {
    let home = Home::new();
    home.status();
    home.kill_daemon();
    assert!(home.paths().endpoint.exists());
    let pids: HashSet<String> = thread::scope(|scope| {
        let clients: Vec<_> =
            (0..20).map(|_| scope.spawn(|| home.status()["pid"].to_string())).collect();
        clients.into_iter().map(|client| client.join().unwrap()).collect()
    });
    assert_eq!(pids.len(), 1);
    home.command(FLAUTHD).run().fails(3, "another flauthd");
    assert!(pids.contains(&home.status()["pid"].to_string()));
}

#[test]
fn a_daemon_that_cannot_start_says_why_through_the_client() {
    let home = Home::new();
    fs::write(home.paths().endpoint, "mine").unwrap();
    home.ctl(&["status"]).fails(8, "flauthd.sock: something else has that name");
    assert_eq!(fs::read(home.paths().endpoint).unwrap(), b"mine");
    home.command(FLAUTHCTL)
        .env("FLAUTH_HOME", home.paths().endpoint)
        .arg("status")
        .run()
        .fails(8, "cannot use the folder");
}

#[test]
fn the_daemon_beside_the_client_is_started_and_never_one_from_the_path() {
    let home = Home::new();
    home.command("cp").args([FLAUTHCTL, "."]).run().ok();
    home.command(home.path("flauthctl")).arg("status").run().fails(8, "Install Flauth again");
}

#[test]
fn sigterm_locks_and_cleans_up() {
    let home = Home::new();
    let mut daemon = home.start_daemon();
    home.init();
    daemon.signal(Signal::TERM);
    assert!(daemon.wait().success());
    assert!(!home.paths().endpoint.exists());
    assert!(home.daemon_log().contains("locked cause=Shutdown"));
}

#[test]
fn a_daemon_that_loses_its_socket_or_its_folder_makes_way() {
    let home = Home::new();
    let Paths { endpoint, data, .. } = home.paths();
    let exits_after = |change: &dyn Fn() -> io::Result<()>| {
        let mut daemon = home.start_daemon();
        home.status();
        change().unwrap();
        assert!(daemon.wait().success());
    };
    exits_after(&|| fs::remove_file(&endpoint));
    exits_after(&|| fs::rename(&data, home.path("moved")));
    drop(UnixListener::bind(home.path("successor")).unwrap());
    exits_after(&|| fs::rename(home.path("successor"), &endpoint));
    fs::remove_file(&endpoint).expect("the successor's socket is left alone");
    assert_eq!(home.state(), "uninitialized");
}

#[test]
fn stop_waits_for_the_exit_and_neither_it_nor_lock_starts_a_daemon() {
    let home = Home::unlocked();
    let mut events = Raw::subscriber(&home);
    for command in ["stop", "stop", "lock"] {
        home.ctl(&[command]).ok();
        assert!(!home.paths().endpoint.exists());
    }
    events.await_event(Event::Locked);
    assert_eq!(home.state(), "locked");
}

#[test]
fn a_client_without_the_runtime_folder_finds_the_same_daemon() {
    let mut home = Home::bare();
    home.unset("FLAUTH_HOME");
    let pid = home.status()["pid"].clone();
    home.unset("XDG_RUNTIME_DIR");
    assert_eq!(home.status()["pid"], pid);
    assert!(home.path("home/.local/share/flauth/flauthd.sock").exists());
}

#[test]
fn a_folder_too_long_for_a_socket_works_by_any_spelling() {
    let mut home = Home::bare();
    let long = home.path(&"long é ".repeat(30));
    home.set("FLAUTH_HOME", &long);
    home.init();
    let pid = home.status()["pid"].clone();
    std::os::unix::fs::symlink(&long, home.path("link")).unwrap();
    let by_link =
        home.command(FLAUTHCTL).env("FLAUTH_HOME", "link").args(["status", "--json"]).run().json();
    assert_eq!(by_link["pid"], pid);
    home.ctl(&["stop"]).ok();
    assert!(UnixStream::connect(home.paths().endpoint).is_err());
}

#[test]
fn a_started_daemon_holds_none_of_its_starter_s_descriptors() {
    let home = Home::new();
    // `cat` ends only when every copy of the pipe is closed.
    let script = "flauthctl status --json 7>&1 | timeout 60 cat";
    assert_eq!(home.command("sh").args(["-c", script]).run().json()["state"], "uninitialized");
}

#[test]
fn the_log_names_no_secret_code_or_account() {
    let home = Home::new();
    let _daemon = home.start_daemon();
    let recovery_key = home.init();
    home.add(GITHUB);
    let code = home.ctl(&["get", "github"]).ok();
    home.unlock("a wrong guess");
    home.ctl(&["get", "mistyped"]).fails(6, "no account");
    let log = home.daemon_log();
    assert!(log.contains("unlocked") && log.contains("wrong try"), "{log}");
    let messages: String =
        log.lines().filter_map(|line| line.split_once(' ')).map(|(_, rest)| rest).collect();
    for private in
        ["GitHub", "github", "NNSX", "guess", "mistyped", PASSPHRASE, &code, &recovery_key]
    {
        assert!(!messages.contains(private), "{log}");
    }
}

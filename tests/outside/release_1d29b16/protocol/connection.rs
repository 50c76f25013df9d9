//! Starting the daemon, greeting it and stopping it.

use flauth_proto::{
    Diagnosis, Error, Hello, KeyringError, Request, Role, State,
    startup::{DETACH_FLAG, EXIT_ALREADY_RUNNING},
};

use super::client::{Client, start};
use crate::home::{FLAUTHD, Home};

#[test]
fn the_daemon_names_itself_and_stops() {
    let home = Home::new();
    let (daemon, mut owner) = start(&home);
    assert_eq!(owner.welcome.protocol, 1);
    let version = home.program(FLAUTHD, "--version").succeeds();
    assert_eq!(version, format!("flauthd {}\n", owner.welcome.version));

    let status = owner.status();
    assert_eq!((status.state, status.pid), (State::Uninitialized, daemon.pid()));
    let diagnosis: Diagnosis = owner.call(Request::Diagnose);
    assert!(matches!(diagnosis.keyring, Err(KeyringError::Unavailable { .. })), "{diagnosis:?}");
    assert!(!diagnosis.follows_session && !diagnosis.follows_screensaver, "{diagnosis:?}");

    owner.call::<()>(Request::Stop);
    daemon.exits(0);
}

#[test]
fn a_client_of_another_protocol_can_stop_the_daemon() {
    let home = Home::new();
    let (daemon, _) = start(&home);
    let mut stranger = Client::greet(&home, &Hello { protocol: 9999, role: Role::Owner });
    stranger.call::<()>(Request::Stop);
    daemon.exits(0);
}

#[test]
fn a_connection_outlasts_an_unknown_request() {
    let home = Home::new();
    let (_daemon, mut owner) = start(&home);
    // The frame holds variant 127, which `Request` will never have.
    assert_eq!(owner.send_frame(&[1, 0, 0, 0, 127]), Err(Error::UnknownRequest));
    assert_eq!(owner.status().state, State::Uninitialized);
}

#[test]
fn a_second_daemon_gives_way() {
    assert_eq!((DETACH_FLAG, EXIT_ALREADY_RUNNING), ("--detach", 3));
    let home = Home::new();
    let first = home.start_daemon(home.program(FLAUTHD, DETACH_FLAG));
    home.program(FLAUTHD, DETACH_FLAG).exits(EXIT_ALREADY_RUNNING.into());
    assert_eq!(Client::connect(&home, Role::Owner).status().pid, first.pid());
}

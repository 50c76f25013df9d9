//! Locking with the desktop, against python-dbusmock's logind and screensaver.

use flauth_proto::{Diagnosis, Event, Request, Role};

use crate::support::{Bus, Home, PASSPHRASE, Process, Raw, wait_until};

const LOGIND: &str = "org.freedesktop.login1";
const MANAGER: &str = "org.freedesktop.login1.Manager";
const SESSION: &str = "org.freedesktop.login1.Session";
const MOCK: &str = "org.freedesktop.DBus.Mock";

fn logind(bus: &Bus, path: &str, call: &[&str]) -> String {
    bus.busctl(&[&["call", LOGIND, &format!("/org/freedesktop/login1{path}")], call].concat()).ok()
}

/// logind with a session of ours and one of another user. The daemon belongs to neither.
fn start_logind(bus: &Bus) -> Process {
    let mock = bus.mock(LOGIND, &["--system", "--template", "logind"]);
    let user = rustix::process::getuid().as_raw();
    for (session, user) in [("ours", user), ("theirs", user + 1)] {
        logind(
            bus,
            "",
            &[MOCK, "AddSession", "ssusb", session, "seat0", &user.to_string(), session, "true"],
        );
    }
    mock
}

fn wait_until_following(home: &Home, source: fn(Diagnosis) -> bool) {
    let mut client = Raw::connect(home, Role::Owner);
    wait_until("the daemon to follow the desktop", || source(client.call(&Request::Diagnose)));
}

fn sleep_signal(bus: &Bus, going: &str) {
    logind(
        bus,
        "",
        &[MOCK, "EmitSignal", "sssav", MANAGER, "PrepareForSleep", "b", "1", "b", going],
    );
}

fn holds_inhibitor(bus: &Bus) -> bool {
    let inhibitors = logind(bus, "", &[MANAGER, "ListInhibitors"]);
    inhibitors.contains("\"sleep\" \"Flauth\"") && inhibitors.contains("\"delay\"")
}

#[test]
#[ignore = "system: needs python3-dbusmock"]
fn the_user_s_own_session_lock_locks_at_once() {
    let home = Home::new();
    let bus = Bus::system(&home);
    let _logind = start_logind(&bus);
    home.init();
    wait_until_following(&home, |diagnosis| diagnosis.follows_session);
    let mut events = Raw::subscriber(&home);

    logind(&bus, "/session/theirs", &[SESSION, "Lock"]);
    logind(&bus, "/session/ours", &[SESSION, "SetLockedHint", "b", "false"]);
    // A new inhibitor shows that the daemon has dealt with the signals before this one.
    let inhibits =
        || logind(&bus, "", &[MOCK, "GetMethodCalls", "s", "Inhibit"]).matches("Flauth").count();
    let before = inhibits();
    sleep_signal(&bus, "false");
    wait_until("the daemon to catch up", || inhibits() > before);
    assert_eq!(home.state(), "unlocked");

    let switch_user =
        ["org.freedesktop.DBus.Properties", "Set", "ssv", SESSION, "Active", "b", "false"];
    for call in [&[SESSION, "Lock"][..], &[SESSION, "SetLockedHint", "b", "true"], &switch_user] {
        home.unlock(PASSPHRASE).ok();
        logind(&bus, "/session/ours", call);
        events.await_event(Event::Locked);
    }
}

#[test]
#[ignore = "system: needs python3-dbusmock"]
fn suspend_is_held_back_until_the_keys_are_wiped_even_if_logind_came_late() {
    let home = Home::new();
    let bus = Bus::system(&home);
    home.init();
    let pid = home.status()["pid"].clone();
    let _logind = start_logind(&bus);
    for _ in 0..2 {
        wait_until("the inhibitor", || holds_inhibitor(&bus));
        home.unlock(PASSPHRASE).ok();
        sleep_signal(&bus, "true");
        wait_until("the inhibitor's release", || !holds_inhibitor(&bus));
        // A crash would release the inhibitor too, and the next daemon would be locked.
        assert_eq!((home.state(), &home.status()["pid"]), ("locked".into(), &pid));
        sleep_signal(&bus, "false");
    }
}

#[test]
#[ignore = "system: needs python3-dbusmock"]
fn the_screensaver_and_a_logout_lock_at_once_even_if_the_bus_came_late() {
    let home = Home::unlocked();
    let bus = Bus::session(&home);
    let name = "org.gnome.ScreenSaver";
    let _screensaver = bus.mock(name, &["--session", "--template", "gnome_screensaver"]);
    home.ctl(&["lock"]).ok();
    home.unlock(PASSPHRASE).ok();
    wait_until_following(&home, |diagnosis| diagnosis.follows_screensaver);
    let mut events = Raw::subscriber(&home);
    bus.busctl(&["call", name, "/org/gnome/ScreenSaver", name, "SetActive", "b", "true"]).ok();
    events.await_event(Event::Locked);
    home.unlock(PASSPHRASE).ok();
    drop(bus);
    events.await_event(Event::Locked);
}

//! Turning sync on and off.

use super::*;
use crate::support::{Tmux, unix_now, wait_until};

#[test]
fn setup_needs_the_pin_before_it_touches_the_server() {
    let server = Mock::start();
    let home = Home::with_accounts(&[&totp("Finch")]);
    let arguments = ["sync", "setup", &server.url, "--user", "ana"];
    home.ctl(&arguments).fails(3, "needs the passphrase again");
    home.ctl_with(&[&arguments[..], &["--stdin"]].concat(), "not the passphrase").fails(4, "wrong");

    // The daemon demands it too, whatever the client.
    let request = flauth_proto::sync::SyncRequest::Setup {
        credential: flauth_proto::Credential::Typed("not the passphrase".into()),
        remote: flauth_proto::sync::Remote::Folder { path: text(&home.path("out")).into() }.into(),
        password: Some(SYNC_PASSWORD.into()),
        phone: None,
    };
    let mut raw = crate::support::Raw::connect(&home, flauth_proto::Role::Owner);
    let reply = raw.request(&flauth_proto::Request::Sync(request));
    assert!(matches!(reply, Err(flauth_proto::Error::WrongPin { .. })), "{reply:?}");
    assert!(server.state().seen.is_empty() && !home.path("out").exists());
}

#[test]
fn a_refused_setup_stores_nothing() {
    let server = Mock::start();
    let home = Home::with_accounts(&[&totp("Finch")]);
    let with_login = server.url.replace("//", "//ana:pw@");
    set_up_with(&home, &[&with_login], &[]).fails(1, "out of the address");
    set_up_with(&home, &["dav.test/files"], &[]).fails(2, "https://");
    for (variable, value, code, message) in [
        ("FLAUTH_WEBDAV_PASSWORD", "", 2, "FLAUTH_WEBDAV_PASSWORD"),
        ("FLAUTH_WEBDAV_PASSWORD", "wrong", 4, "refused the user name"),
        ("FLAUTH_BACKUP_PASSWORD", "", 2, "FLAUTH_BACKUP_PASSWORD"),
        ("FLAUTH_BACKUP_PASSWORD", "hunter22", 1, "too easy to guess"),
    ] {
        set_up_with(&home, &[&server.url], &[(variable, value)]).fails(code, message);
    }
    machine(&[&server.url], &[]);
    let other = [("FLAUTH_BACKUP_PASSWORD", "quartz heron fig trombone")];
    set_up_with(&home, &[&server.url], &other).fails(4, "wrong sync password");
    home.ctl(&["sync"]).fails(1, "not set up");
    assert_eq!(server.machine_files().len(), 1);
}

#[test]
fn status_shows_the_last_success_and_off_forgets_it_all() {
    let server = Mock::start();
    let started = unix_now();
    let home = machine(&[&server.url, "--path", "my codes"], &[&totp("Finch")]);
    let status = sync_status(&home);
    assert_eq!(status["remote"], format!("{}/my%20codes/", server.url));
    assert!(status["last_success"].as_u64().unwrap() >= started);
    // A status gives the server only a few seconds, and then shows the time of our own upload.
    wait_until("the server's time", || sync_status(&home)["remote_modified"] == mock::MODIFIED.1);
    wait_until("the server's time in words", || {
        home.ctl(&["sync", "status"]).ok().contains("Remote modified  2023-11-14T22:13:20Z")
    });

    home.ctl(&["sync", "off"]).says(0, "Sync is off");
    // Earlier generations would still hold the passwords.
    assert_eq!(fs::read_dir(home.data("generations")).unwrap().count(), 1);
    assert!(!home.data("sync.json").exists());
    home.ctl(&["sync"]).fails(1, "not set up");
    assert_eq!(issuers(&home), ["Finch"]);
}

#[test]
fn a_copied_vault_that_is_locked_is_not_said_to_have_no_sync() {
    let server = Mock::start();
    let original = machine(&[&server.url], &[]);
    let copy = Home::new();
    fs::copy(original.data("vault"), copy.data("vault")).unwrap();
    assert!(copy.ctl(&["sync", "status"]).ok().contains("locked and may hold settings"));
    assert_eq!(sync_status(&copy)["known"], false);
    copy.unlock(PASSPHRASE).ok();
    assert_eq!(sync_status(&copy)["enabled"], true);
    copy.ctl(&["sync", "off"]).ok();
    assert!(copy.ctl(&["sync", "status"]).ok().contains("not set up"));
}

#[test]
#[ignore = "system: needs tmux"]
fn on_a_terminal_setup_offers_a_password_and_asks_for_the_phones() {
    let server = Mock::start();
    server.put(PHONE_FILE, phone_file(&[&totp("Phone")], "493817"));
    let homes = [Home::with_accounts(&[&totp("Finch")]), Home::unlocked()];
    let [first, second] = [0, 1].map(|at| {
        let terminal =
            Tmux::run(&homes[at], &format!("flauthctl sync setup {} --user ana", server.url));
        terminal.answer("Passphrase:", PASSPHRASE);
        terminal
    });
    first.answer("WebDAV password:", WEBDAV_PASSWORD);
    let screen = first.wait_for("written it down");
    let password = screen.lines().find_map(|line| line.strip_prefix("    ")).unwrap();
    assert!(!backup::is_weak_password(&password.into()));
    first.answer("written it down", "y");
    first.answer("The phone's password:", "000000");
    first.wait_for("does not open");
    first.answer("The phone's password:", "493817");
    first.answer("all the same?", "y");
    assert!(!first.wait_for("[exit 0]").contains(WEBDAV_PASSWORD));
    assert_eq!(on_phone(&server.get(PHONE_FILE), "493817"), ["Finch", "Phone"]);

    second.answer("WebDAV password:", WEBDAV_PASSWORD);
    second.answer("as on your other machines:", "a wrong one");
    second.answer("Sync password:", password);
    second.answer("The phone's password:", "493817");
    second.answer("all the same?", "n");
    second.wait_for("[exit 0]");
    assert_eq!(issuers(&homes[1]), ["Finch", "Phone"]);
}

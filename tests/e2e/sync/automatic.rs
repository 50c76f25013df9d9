//! Sync by itself, and beside the lock.

use flauth_proto::Event;

use super::{
    mock::{Fault, answer},
    *,
};
use crate::support::{Memory, Raw, wait_until};

#[test]
fn a_change_goes_out_by_itself_and_comes_in_at_the_next_unlock() {
    let server = Mock::start();
    let [a, b] = [(); 2].map(|()| machine(&[&server.url], &[]));
    b.ctl(&["lock"]).ok();
    a.add(&totp("Finch"));
    wait_until("the upload", || server.state().files.contains_key(&format!("/{PHONE_FILE}")));
    b.unlock(PASSPHRASE).ok();
    wait_until("the account to arrive", || issuers(&b) == ["Finch"]);
}

#[test]
fn a_folder_is_watched_for_other_machines_and_the_phone() {
    let shared = tempfile::tempdir().unwrap();
    let [a, b] = [(); 2].map(|()| machine(&[text(shared.path())], &[]));
    a.add(&hotp("Door"));
    wait_until("the account to arrive", || issuers(&b) == ["Door"]);
    fs::write(shared.path().join(PHONE_FILE), phone_file(&[&totp("Phone")], SYNC_PASSWORD))
        .unwrap();
    wait_until("the phone's account", || [&a, &b].map(issuers) == [["Door", "Phone"]; 2]);
}

#[test]
#[ignore = "root: needs root and strace"]
fn a_change_in_a_folder_just_before_its_watch_begins_is_not_missed() {
    let home = Home::unlocked();
    let (folder, pid) = (home.path("shared"), home.status()["pid"].to_string());
    let mut strace = home.command("strace");
    strace.args(["-f", "-o", "/dev/null", "-p", &pid, "-e", "trace=inotify_add_watch"]);
    // The first sync and the change both fall into this delay, which only the first call has.
    strace.args(["-e", "inject=inotify_add_watch:delay_enter=8s:when=1"]);
    let strace = strace.stderr(std::process::Stdio::null()).background();
    wait_until("strace to attach", || {
        let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
        status.contains(&format!("TracerPid:\t{}\n", strace.0.id()))
    });
    set_up_with(&home, &[text(&folder)], &[]).ok();
    // This leaves no other reason for an automatic sync.
    sync(&home);
    fs::write(folder.join(PHONE_FILE), phone_file(&[&totp("Phone")], SYNC_PASSWORD)).unwrap();
    wait_until("the phone's account", || issuers(&home) == ["Phone"]);
}

#[test]
fn a_folder_that_is_swapped_for_a_copy_is_watched_in_its_turn() {
    let home = Home::new();
    let _daemon = home.start_daemon();
    home.init();
    let folder = home.path("shared");
    set_up_with(&home, &[text(&folder)], &[]).ok();
    let other = machine(&[text(&folder)], &[]);
    other.ctl(&["lock"]).ok();
    wait_until("a sync for the other's file", || home.daemon_log().contains("trigger=Automatic"));
    // This leaves no other reason for an automatic sync.
    sync(&home);
    home.command("cp").args(["-r", "shared", "copy"]).run().ok();
    fs::write(home.path("copy").join(PHONE_FILE), phone_file(&[&totp("Phone")], SYNC_PASSWORD))
        .unwrap();
    fs::rename(&folder, home.path("old")).unwrap();
    fs::rename(home.path("copy"), &folder).unwrap();
    wait_until("the phone's account", || issuers(&home) == ["Phone"]);
}

#[test]
fn a_failing_sync_shows_even_after_a_restart_and_its_change_goes_out_later() {
    let server = Mock::start();
    let home = Home::new();
    let mut daemon = home.start_daemon();
    home.init();
    set_up_with(&home, &[&server.url], &[]).ok();
    server.sabotage(|_, _| Some(Fault::Answer(answer(500, "", b""))));
    let mut tray = Raw::subscriber(&home);
    home.add(&totp("Finch"));
    tray.await_event(Event::StatusChanged);
    home.ctl(&["stop"]).ok();
    daemon.wait();

    let _daemon = home.start_daemon();
    assert!(home.status()["warnings"].to_string().contains("sync keeps failing"));
    let status = sync_status(&home);
    assert!(status["last_error"].to_string().contains("500") && status["unsent_since"].is_u64());
    assert_eq!((home.state(), &status["remote"]), ("locked".into(), &Value::Null));
    let in_the_clear = home.daemon_log() + &fs::read_to_string(home.data("sync.json")).unwrap();
    for private in ["Finch", WEBDAV_PASSWORD, SYNC_PASSWORD, &mock::login(), &server.url] {
        assert!(!in_the_clear.contains(private), "{private}");
    }

    server.mend();
    home.unlock(PASSPHRASE).ok();
    wait_until("the warning to go", || home.status()["warnings"] == serde_json::json!([]));
    assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), ["Finch"]);
    assert_eq!(sync_status(&home)["unsent_since"], Value::Null);
}

#[test]
fn syncing_does_not_hold_the_vault_open() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[]);
    let pid = home.status()["pid"].clone();
    home.configure("[lock]\ngrace = '3s'");
    wait_until("the vault to lock between syncs", || {
        let synced = home.ctl(&["sync"]);
        assert!([0, 3].contains(&synced.code), "{synced:?}");
        synced.code == 3
    });
    assert_eq!(home.status()["pid"], pid);
}

/// A machine whose automatic sync waits for a server that will never answer its upload.
fn stuck_in_an_upload(server: &Mock) -> Home {
    let home = machine(&[&server.url], &[]);
    let uploads = server.count("PUT");
    server.sabotage(|seen, _| (seen.method == "PUT").then_some(Fault::Silence));
    home.add(&totp("Finch"));
    wait_until("the upload to begin", || server.count("PUT") > uploads);
    home
}

#[test]
fn a_silent_server_delays_neither_a_code_nor_turning_sync_off() {
    let server = Mock::start();
    let home = stuck_in_an_upload(&server);
    home.ctl(&["get", "Finch"]).ok();
    // Had either waited for the upload, its failure would be on record.
    assert_eq!(sync_status(&home)["last_error"], Value::Null);
    home.ctl(&["sync", "off"]).ok();
    assert_eq!(sync_status(&home)["enabled"], false);
}

#[test]
fn a_sync_that_a_lock_cuts_short_still_uses_up_the_ration() {
    let (server, other) = (Mock::start(), Mock::start());
    let clock = machine(&[&other.url], &[]);
    let home = machine(&[&server.url], &[]);
    // This leaves no other reason for an automatic sync.
    sync(&home);
    // With so many machines, one sync takes the whole ration.
    let file = server.get(&server.machine_files()[0]);
    (0..15).for_each(|number| server.put(&format!("flauthd/{number:032}"), file.clone()));
    let uploads = server.count("PUT");
    server.sabotage(|seen, _| (seen.method == "PUT").then_some(Fault::Silence));
    home.add(&totp("Finch"));
    wait_until("the upload to begin", || server.count("PUT") > uploads);
    home.ctl(&["lock"]).ok();
    let listings = server.count("PROPFIND");
    home.unlock(PASSPHRASE).ok();

    for name in ["Heron", "Wren"] {
        let uploads = other.count("PUT");
        clock.add(&totp(name));
        wait_until("a later machine's uploads", || other.count("PUT") >= uploads + 2);
    }
    assert_eq!(server.count("PROPFIND"), listings);
}

#[test]
#[ignore = "root: needs root"]
fn a_lock_during_a_request_leaves_no_secret_in_memory() {
    let server = Mock::start();
    let home = stuck_in_an_upload(&server);
    let private = [WEBDAV_PASSWORD, SYNC_PASSWORD, &mock::login(), "Finch"];
    let found = || {
        let memory = Memory::of_daemon(&home);
        (private.map(|text| memory.holds(text)), memory.holds_secret(&secret("Finch")))
    };
    assert_eq!(found(), ([true; 4], true));
    home.ctl(&["lock"]).ok();
    assert_eq!(found(), ([false; 4], false));
}

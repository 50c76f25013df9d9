//! Changing the sync password, and machines that miss the change.

use super::{
    mock::{Fault, answer},
    *,
};
use crate::support::Tmux;

fn wake(home: &Home) -> Output {
    home.ctl_with(&["sync", "--stdin"], PASSPHRASE)
}

#[track_caller]
fn nothing_opens_with(server: &Mock, password: &str) {
    let env = [("FLAUTH_BACKUP_PASSWORD", password)];
    set_up_with(&Home::unlocked(), &[&server.url], &env).fails(4, "wrong sync password");
    let Ok(Body::Encrypted(file)) = backup::read_flauth(&server.get(PHONE_FILE)) else { panic!() };
    assert!(file.open(&password.into()).is_err());
}

#[test]
fn a_machine_that_missed_the_change_stops_and_needs_only_the_new_password() {
    let server = Mock::start();
    let a = machine(&[&server.url], &[&totp("Finch")]);
    a.ctl(&["lock"]).ok();
    // Only the sleeper's file and the phone's have these when the password changes.
    let asleep = machine(&[&server.url], &[&hotp("Door")]);
    asleep.ctl(&["lock"]).ok();
    server.put(PHONE_FILE, phone_file(&[&totp("Phone")], SYNC_PASSWORD));

    change_password(&a, SYNC_PASSWORD).fails(1, "the sync password already");
    change_password(&a, "hunter22").fails(1, "too easy to guess");
    change_password(&a, "").fails(2, "FLAUTH_NEW_SYNC_PASSWORD");
    change_password(&a, NEW_PASSWORD).says(0, "on every other");
    assert_eq!(issuers(&a), ["Door", "Finch", "Phone"]);
    assert_eq!(on_phone(&server.get(PHONE_FILE), NEW_PASSWORD), ["Finch", "Phone"]);
    nothing_opens_with(&server, SYNC_PASSWORD);
    // Earlier generations would still hold the old password.
    assert_eq!(fs::read_dir(a.data("generations")).unwrap().count(), 1);

    let before = server.state().files.clone();
    wake(&asleep).fails(1, "give the new one to `flauthctl sync password`");
    asleep.add(&totp("Late"));
    for action in ["now", "push"] {
        asleep.ctl(&["sync", action]).fails(1, "nothing is sent");
    }
    for wrong in [SYNC_PASSWORD, "a slip of the new password"] {
        change_password(&asleep, wrong).fails(4, "wrong sync password");
    }
    assert!(server.state().files == before);

    change_password(&asleep, NEW_PASSWORD).ok();
    sync(&a);
    assert_eq!([&a, &asleep].map(issuers), [["Door", "Finch", "Late", "Phone"]; 2]);
    assert_eq!([&a, &asleep].map(warnings), ["[]"; 2]);
}

/// The way of changing it that needs no command: the files go, and one machine starts anew.
fn start_anew(server: &Mock, home: &Home) {
    home.ctl(&["sync", "off"]).ok();
    server.state().files.retain(|path, _| path.ends_with('/'));
    set_up_with(home, &[&server.url], &[("FLAUTH_BACKUP_PASSWORD", NEW_PASSWORD)]).ok();
}

#[test]
fn a_machine_that_finds_the_remote_started_anew_sends_nothing() {
    let server = Mock::start();
    let [a, asleep] = ["Finch", "Heron"].map(|name| machine(&[&server.url], &[&totp(name)]));
    asleep.ctl(&["lock"]).ok();
    start_anew(&server, &a);
    wake(&asleep).fails(1, "nothing is sent");
    assert_eq!(server.machine_files().len(), 1);
    set_up_with(&asleep, &[&server.url], &[("FLAUTH_BACKUP_PASSWORD", NEW_PASSWORD)]).ok();
    sync(&a);
    assert_eq!(issuers(&a), ["Finch", "Heron"]);
}

#[test]
fn a_file_left_under_the_old_password_stops_only_its_machine_and_does_not_block_it() {
    for has_forgotten_the_old in [false, true] {
        let server = Mock::start();
        let behind = machine(&[&server.url], &[&totp("Heron")]);
        let name = server.machine_files().remove(0);
        let a = machine(&[&server.url], &[&totp("Finch")]);
        behind.ctl(&["lock"]).ok();
        let left = server.get(&name);
        start_anew(&server, &a);
        server.put(&name, left.clone());

        a.add(&totp("New"));
        a.ctl(&["sync"]).says(1, "on the machine that lacks the newest password");
        wake(&behind).fails(1, "nothing is sent");
        if has_forgotten_the_old {
            behind.ctl(&["sync", "off"]).ok();
        }
        // The old password opens that file, and still takes neither machine back.
        for home in [&a, &behind] {
            set_up_with(home, &[&server.url, "--no-phone-file"], &[]).fails(1, "nothing is sent");
        }
        assert_eq!(server.get(&name), left);

        set_up_with(&behind, &[&server.url], &[("FLAUTH_BACKUP_PASSWORD", NEW_PASSWORD)]).ok();
        assert_eq!(issuers(&behind), ["Finch", "Heron", "New"]);
        sync(&a);
        nothing_opens_with(&server, SYNC_PASSWORD);
        let beside_vault = fs::read_dir(behind.data("")).unwrap().map(|file| file.unwrap().path());
        let is_kept =
            beside_vault.filter(|path| path.is_file()).any(|path| fs::read(path).unwrap() == left);
        assert_eq!(is_kept, has_forgotten_the_old);
        assert_eq!(warnings(&behind).contains("replaced it unread"), has_forgotten_the_old);
    }
}

#[test]
fn a_change_that_is_cut_short_at_any_file_is_finished_by_the_next_sync() {
    for uploads_that_work in 0..3 {
        let server = Mock::start();
        let [a, b] = ["Finch", "Heron"].map(|name| machine(&[&server.url], &[&totp(name)]));
        sync(&a);
        b.ctl(&["lock"]).ok();
        let mut uploads = 0;
        server.sabotage(move |seen, _| {
            uploads += usize::from(seen.method == "PUT");
            (seen.method == "PUT" && uploads > uploads_that_work)
                .then(|| Fault::Answer(answer(507, "", b"")))
        });
        change_password(&a, NEW_PASSWORD).says(1, "may still open with the old password");
        a.kill_daemon();
        server.mend();
        wake(&a).ok();
        nothing_opens_with(&server, SYNC_PASSWORD);
        assert_eq!(on_phone(&server.get(PHONE_FILE), NEW_PASSWORD), ["Finch", "Heron"]);
    }
}

#[test]
fn a_second_change_before_the_first_is_through_still_reaches_every_file() {
    const THIRD: &str = "walnut harbor sketch llama";
    let server = Mock::start();
    let a = machine(&[&server.url], &[&totp("Finch")]);
    machine(&[&server.url], &[&totp("Heron")]).ctl(&["lock"]).ok();
    server.sabotage(|seen, _| (seen.method == "PUT").then(|| Fault::Answer(answer(507, "", b""))));
    change_password(&a, NEW_PASSWORD).says(1, "status 507");
    change_password(&a, THIRD).says(1, "status 507");
    server.mend();
    sync(&a);
    nothing_opens_with(&server, SYNC_PASSWORD);
    assert_eq!(on_phone(&server.get(PHONE_FILE), THIRD), ["Finch", "Heron"]);
    assert_eq!(warnings(&a), "[]");
}

#[test]
fn another_machines_file_that_the_change_cut_short_is_written_again() {
    let server = Mock::start();
    machine(&[&server.url], &[&totp("Heron")]).ctl(&["lock"]).ok();
    let theirs = format!("/{}", server.machine_files()[0]);
    let a = machine(&[&server.url], &[&totp("Finch")]);
    server.sabotage(move |seen, files| {
        (seen.method == "PUT" && seen.path == theirs).then(|| {
            files.insert(seen.path.clone(), seen.body[..50].to_vec());
            Fault::Answer(answer(201, "", b""))
        })
    });
    change_password(&a, NEW_PASSWORD).says(1, "does not count as stored");
    a.kill_daemon();
    server.mend();
    wake(&a).ok();
    nothing_opens_with(&server, SYNC_PASSWORD);
    assert_eq!(on_phone(&server.get(PHONE_FILE), NEW_PASSWORD), ["Finch", "Heron"]);
}

#[test]
fn the_phones_own_password_goes_with_the_old_sync_password() {
    const OF_PHONE: &str = "maple ferry quince oboe";
    let server = Mock::start();
    let theirs = phone_file(&[&totp("Phone")], OF_PHONE);
    server.put(PHONE_FILE, theirs.clone());
    let home = Home::unlocked();
    set_up_with(&home, &[&server.url], &[("FLAUTH_PHONE_PASSWORD", OF_PHONE)]).ok();
    change_password(&home, NEW_PASSWORD).ok();
    assert_eq!(on_phone(&server.get(PHONE_FILE), NEW_PASSWORD), ["Phone"]);

    server.put(PHONE_FILE, theirs.clone());
    home.add(&totp("New"));
    home.ctl(&["sync"]).says(4, "another password");
    assert_eq!(server.get(PHONE_FILE), theirs);
    let env = [("FLAUTH_BACKUP_PASSWORD", NEW_PASSWORD), ("FLAUTH_PHONE_PASSWORD", OF_PHONE)];
    set_up_with(&home, &[&server.url], &env).ok();
    assert_eq!(on_phone(&server.get(PHONE_FILE), NEW_PASSWORD), ["New", "Phone"]);
}

#[test]
fn a_late_upload_by_the_phone_is_read_with_the_old_password_and_no_machine_writes_under_that() {
    for starts_anew in [false, true] {
        let server = Mock::start();
        let home = machine(&[&server.url], &[&totp("Finch")]);
        if starts_anew {
            start_anew(&server, &home);
        } else {
            change_password(&home, NEW_PASSWORD).ok();
        }
        let env =
            [("FLAUTH_BACKUP_PASSWORD", NEW_PASSWORD), ("FLAUTH_PHONE_PASSWORD", SYNC_PASSWORD)];
        // The second never had the old password.
        for (home, late) in [(home, "Late"), (Home::unlocked(), "Later")] {
            server.put(PHONE_FILE, phone_file(&[&totp(late)], SYNC_PASSWORD));
            set_up_with(&home, &[&server.url], &env).ok();
            home.ctl(&["lock"]).ok();
        }
        assert_eq!(on_phone(&server.get(PHONE_FILE), NEW_PASSWORD), ["Finch", "Late", "Later"]);
    }
}

#[test]
fn a_stale_file_does_not_take_a_later_machine_back_to_the_old_password() {
    let server = Mock::start();
    let first = machine(&[&server.url], &[&totp("Finch")]);
    let stale = server.get(&server.machine_files()[0]);
    change_password(&first, NEW_PASSWORD).ok();
    first.ctl(&["lock"]).ok();
    let (later, name) = (Home::unlocked(), format!("flauthd/{}", "0".repeat(32)));
    set_up_with(&later, &[&server.url], &[("FLAUTH_BACKUP_PASSWORD", NEW_PASSWORD)]).ok();

    server.put(&name, stale);
    later.add(&totp("New"));
    later.ctl(&["sync"]).says(1, "on the machine that lacks the newest password");
    assert_eq!(sync_status(&later)["unsent_since"], Value::Null);
    change_password(&later, SYNC_PASSWORD).fails(1, "was in use before");
    set_up_with(&later, &[&server.url, "--no-phone-file"], &[]).fails(1, "nothing is sent");
    server.state().files.remove(&format!("/{name}"));
    nothing_opens_with(&server, SYNC_PASSWORD);
}

#[test]
fn a_file_that_does_not_name_our_password_as_retired_is_not_followed() {
    let (server, other) = (Mock::start(), Mock::start());
    machine(&[&other.url], &[]);
    let home = Home::with_accounts(&[&totp("Finch")]);
    set_up_with(&home, &[&server.url], &[("FLAUTH_BACKUP_PASSWORD", NEW_PASSWORD)]).ok();
    server.put(&format!("flauthd/{}", "0".repeat(32)), other.get(&other.machine_files()[0]));
    let before = server.state().files.clone();
    change_password(&home, SYNC_PASSWORD).fails(1, "nothing shows that password to be newer");
    home.ctl(&["sync"]).fails(1, "nothing is sent");
    assert!(server.state().files == before);
}

#[test]
#[ignore = "system: needs tmux"]
fn on_a_terminal_it_asks_for_what_has_changed() {
    let server = Mock::start();
    let homes = ["Finch", "Heron"].map(|name| machine(&[&server.url], &[&totp(name)]));
    server.state().password = "another dav password".into();
    let start = |home| {
        let terminal = Tmux::run(home, "flauthctl sync password");
        terminal.answer("Passphrase:", PASSPHRASE);
        terminal.answer("The new WebDAV password:", "another dav password");
        terminal
    };
    let first = start(&homes[0]);
    let screen = first.wait_for("written it down");
    let password = screen.lines().find_map(|line| line.strip_prefix("    ")).unwrap();
    first.answer("written it down", "y");
    first.wait_for("[exit 0]");

    let second = start(&homes[1]);
    second.answer("The new sync password:", "a slip");
    second.wait_for("does not open");
    second.answer("The new sync password:", password);
    second.wait_for("[exit 0]");
    assert_eq!(on_phone(&server.get(PHONE_FILE), password), ["Finch", "Heron"]);
}

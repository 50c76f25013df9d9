//! An upload counts once it has been read back, and goes only to the remote that was set up.

use std::collections::BTreeSet;

use super::{
    mock::{Fault, answer},
    *,
};

/// What a server leaves of an upload, given the file that was there.
type Spoiler = fn(&[u8], Option<Vec<u8>>) -> Option<Vec<u8>>;

const SPOILERS: [Spoiler; 6] = [
    |_, old| old,
    |_, _| None,
    |_, _| Some(Vec::new()),
    |sent, _| Some(sent[..sent.len() - 40].to_vec()),
    |sent, _| Some(vec![0; sent.len()]),
    // Sixteen characters of base64 become others, so the phone's file still parses.
    |sent, _| Some([&sent[..220], b"AAAAAAAAAAAAAAAA", &sent[236..]].concat()),
];

/// Answers the uploads to `path` with success, and stores something else.
fn spoil(server: &Mock, path: &'static str, spoiler: Spoiler) {
    server.sabotage(move |seen, files| {
        (seen.method == "PUT" && seen.path.starts_with(path)).then(|| {
            let left = spoiler(&seen.body, files.remove(&seen.path));
            files.extend(left.map(|file| (seen.path.clone(), file)));
            Fault::Answer(answer(201, "", b""))
        })
    });
}

#[test]
fn a_machine_file_that_was_not_kept_is_not_called_sent() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[]);
    machine(&[&server.url], &[]);
    for (at, spoiler) in SPOILERS.into_iter().enumerate() {
        spoil(&server, "/flauthd/", spoiler);
        home.add(&totp(&format!("New{at}")));
        home.ctl(&["sync"]).fails(1, "does not count as stored");
        assert!(sync_status(&home)["unsent_since"].is_u64());
        server.mend();
        sync(&home);
    }
    assert_eq!(issuers(&machine(&[&server.url], &[])).len(), SPOILERS.len());
}

#[test]
fn a_phone_file_that_our_upload_damaged_is_reported_and_heals() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch")]);
    for (at, spoiler) in SPOILERS.into_iter().enumerate() {
        spoil(&server, "/backup", spoiler);
        home.add(&totp(&format!("New{at}")));
        home.ctl(&["sync"]).fails(1, &format!("accepted {PHONE_FILE}, but"));
        home.kill_daemon();
        server.mend();
        home.ctl_with(&["sync", "--stdin"], PASSPHRASE).ok();
        assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), issuers(&home));
    }

    // A server may also show the file whole from its cache, and lose the end afterwards.
    server.put(PHONE_FILE, &server.get(PHONE_FILE)[..300]);
    sync(&home);
    assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), issuers(&home));
}

/// The ration of automatic syncs is reckoned with these counts.
#[test]
fn a_sync_takes_two_requests_more_than_there_are_machines_and_seven_with_its_uploads() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch")]);
    machine(&[&server.url], &[]).ctl(&["lock"]).ok();
    server.state().seen.clear();
    sync(&home);
    home.add(&totp("Heron"));
    (0..2).for_each(|_| sync(&home));
    // Automatic syncs may be among them. Each sync has one listing, at the same place.
    let seen = server.state().seen.clone();
    let listings: Vec<_> = (0..seen.len()).filter(|at| seen[*at].method == "PROPFIND").collect();
    let lengths: BTreeSet<_> = listings.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert_eq!(lengths, [2 + 2, 2 + 7].into());
}

#[test]
fn a_bare_mount_point_or_another_drive_is_not_filled() {
    let home = Home::with_accounts(&[&totp("Finch")]);
    let [mount, away, other] = ["mount", "away", "other"].map(|name| home.path(name));
    machine(&[text(&other)], &[&totp("Stranger")]);
    set_up_with(&home, &[text(&mount)], &[]).ok();
    fs::rename(&mount, &away).unwrap();
    home.add(&totp("Heron"));
    home.ctl(&["sync"]).fails(1, "it is not there. Connect its drive");
    assert!(!mount.exists());

    for empty in [mount.clone(), mount.join("flauthd")] {
        fs::create_dir(&empty).unwrap();
        for action in ["now", "push", "pull"] {
            home.ctl(&["sync", action]).fails(1, "empty or another one");
        }
        assert_eq!(fs::read_dir(empty).unwrap().count(), 0);
    }
    fs::remove_dir_all(&mount).unwrap();
    fs::rename(&other, &mount).unwrap();
    home.ctl(&["sync"]).fails(1, "empty or another one");
    assert_eq!(fs::read_dir(mount.join("flauthd")).unwrap().count(), 1);

    fs::rename(&mount, &other).unwrap();
    fs::rename(&away, &mount).unwrap();
    sync(&home);
    assert_eq!(issuers(&machine(&[text(&mount)], &[])), ["Finch", "Heron"]);
}

#[test]
fn a_wiped_server_stays_empty_until_one_machine_is_set_up_again() {
    let server = Mock::start();
    let arguments = [&server.url, "--path", "a/b"];
    let [a, b] = ["Finch", "Heron"].map(|name| machine(&arguments, &[&totp(name)]));
    [&a, &b].into_iter().for_each(sync);
    server.state().files.retain(|path, _| path == "/");
    b.ctl(&["sync"]).fails(1, "empty or another one");
    assert_eq!(server.state().files.len(), 1);

    set_up_with(&a, &arguments, &[]).ok();
    b.add(&totp("Wren"));
    [&b, &a].into_iter().for_each(sync);
    assert_eq!(issuers(&a), ["Finch", "Heron", "Wren"]);
}

#[test]
fn conflict_copies_in_a_folder_are_warned_of_and_left_alone() {
    let home = Home::with_accounts(&[&totp("Finch")]);
    let folder = home.path("shared");
    set_up_with(&home, &[text(&folder)], &[]).ok();
    let copy = folder.join("backup-otpauth.sync-conflict-20240102-030405-ABCDEFG.flauth");
    fs::write(&copy, phone_file(&[&totp("Phone")], SYNC_PASSWORD)).unwrap();
    fs::write(folder.join("notes.sync-conflict-20240102-030405-ABCDEFG.txt"), "").unwrap();
    sync(&home);
    assert!(warnings(&home).contains("conflict copies of sync's files (1)"));
    fs::rename(&copy, home.path("copy")).unwrap();
    sync(&home);
    assert_eq!(warnings(&home), "[]");
}

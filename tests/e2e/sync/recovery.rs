//! The steps under "After a theft" in `docs/threat-model.md`, in their order.

use std::path::PathBuf;

use super::*;
use crate::support::wait_until;

const NEW_PASSPHRASE: &str = "another horse 43";
const NEW_WEBDAV_PASSWORD: &str = "another dav password";

fn ctl_as_owner(home: &Home, passphrase: &str, arguments: &[&str]) -> Output {
    home.command(FLAUTHCTL)
        .args(arguments)
        .arg("--stdin")
        .env("FLAUTH_NEW_SYNC_PASSWORD", NEW_PASSWORD)
        .env("FLAUTH_WEBDAV_PASSWORD", NEW_WEBDAV_PASSWORD)
        .run_with(passphrase)
}

fn stolen_copy(of: &Home) -> Home {
    let thief = Home::new();
    fs::copy(of.data("vault"), thief.data("vault")).unwrap();
    thief
}

/// `cut_off` is the first step, and `rekey` must ask for it with `advice`. The thief's syncs must
/// then end with `code` and `refusal`. It gives the thief.
fn recover(
    remote: &str,
    cut_off: impl FnOnce(),
    advice: &str,
    (code, refusal): (i32, &str),
) -> Home {
    let robbed = machine(&[remote], &[&totp("Bank")]);
    let [awake, asleep] = [(); 2].map(|()| machine(&[remote], &[]));
    let thief = stolen_copy(&robbed);
    ctl_as_owner(&thief, PASSPHRASE, &["sync"]).ok();
    asleep.add(&totp("Unsent"));
    asleep.ctl(&["stop"]).ok();

    cut_off();
    ctl_as_owner(&robbed, &format!("{PASSPHRASE}\n{NEW_PASSPHRASE}\n"), &["passwd"]).ok();
    ctl_as_owner(&robbed, NEW_PASSPHRASE, &["rekey"])
        .says(0, advice)
        .says(0, "every other machine");
    ctl_as_owner(&robbed, NEW_PASSPHRASE, &["sync", "password"]).ok();
    ctl_as_owner(&awake, PASSPHRASE, &["sync", "password"]).ok();
    awake.add(&totp("Enrolled"));
    awake.ctl(&["remove", "Bank", "--yes"]).ok();
    [&awake, &robbed].into_iter().for_each(sync);

    // Its owner forgets the steps, and enrols an account there first.
    asleep.unlock(PASSPHRASE).ok();
    asleep.add(&totp("Later"));
    wait_until("the sleeper to ask", || warnings(&asleep).contains("flauthctl sync password"));
    thief.ctl(&["sync"]).says(code, refusal);
    ctl_as_owner(&asleep, PASSPHRASE, &["sync", "password"]).ok();
    for home in [&robbed, &awake, &asleep] {
        sync(home);
        assert_eq!(issuers(home), ["Enrolled", "Later", "Unsent"]);
        assert_eq!(warnings(home), "[]");
    }
    for action in ["now", "pull"] {
        thief.ctl(&["sync", action]).says(code, refusal);
    }
    assert!(issuers(&thief).iter().all(|issuer| ["Bank", "Unsent"].contains(&issuer.as_str())));
    thief
}

/// What the thief could read of a folder with another program than ours.
#[track_caller]
fn none_opens_with_the_old_password(folder: &Path) {
    let env = [("FLAUTH_BACKUP_PASSWORD", SYNC_PASSWORD)];
    set_up_with(&Home::unlocked(), &[text(folder)], &env).fails(4, "wrong sync password");
    let file = fs::read(folder.join(PHONE_FILE)).unwrap();
    assert_eq!(on_phone(&file, NEW_PASSWORD), ["Enrolled", "Later", "Unsent"]);
}

#[test]
fn the_steps_shut_a_thief_out_of_a_server() {
    let server = Mock::start();
    let cut_off = || server.state().password = NEW_WEBDAV_PASSWORD.into();
    let thief =
        recover(&server.url, cut_off, "change the WebDAV password", (4, "refused the user name"));
    let seized = thief.path("seized");
    fs::create_dir_all(seized.join("flauthd")).unwrap();
    for name in server.machine_files().into_iter().chain([PHONE_FILE.to_owned()]) {
        fs::write(seized.join(&name), server.get(&name)).unwrap();
    }
    none_opens_with_the_old_password(&seized);
}

#[test]
fn the_steps_shut_out_a_thief_who_keeps_reading_the_folder() {
    let shared = tempfile::tempdir().unwrap();
    recover(text(shared.path()), || (), "remove any device", (1, "has another sync password"));
    none_opens_with_the_old_password(shared.path());
}

#[test]
fn after_the_change_a_file_under_the_old_password_adds_nothing() {
    let [ours, theirs] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let files = |folder: &Path| -> Vec<PathBuf> {
        fs::read_dir(folder.join("flauthd")).unwrap().map(|file| file.unwrap().path()).collect()
    };
    let home = machine(&[text(ours.path())], &[&totp("Bank")]);
    let thief = stolen_copy(&home);
    set_up_with(&thief, &[text(theirs.path())], &[]).ok();
    thief.add(&totp("Planted"));
    sync(&thief);
    change_password(&home, NEW_PASSWORD).ok();

    fs::copy(&files(theirs.path())[0], ours.path().join("flauthd").join("0".repeat(32))).unwrap();
    fs::copy(theirs.path().join(PHONE_FILE), ours.path().join(PHONE_FILE)).unwrap();
    home.ctl(&["sync"]).says(1, "has another sync password");
    assert_eq!(issuers(&home), ["Bank"]);
}

#[test]
fn rekey_stops_sync_until_it_is_set_up_again_and_no_edit_is_lost_meanwhile() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch"), &totp("Gone")]);
    ctl_as_owner(&home, PASSPHRASE, &["rekey", "--json"]).says(0, "Sync is stopped").json();
    let requests = server.state().seen.len();
    home.add(&totp("New"));
    home.ctl(&["remove", "Gone", "--yes"]).ok();
    ctl_as_owner(&home, PASSPHRASE, &["trash", "empty", "--yes"]).ok();
    home.ctl(&["stop"]).ok();
    assert!(warnings(&home).contains("`rekey` stopped sync"));

    // The vault itself knows, and so does what is restored in its place.
    fs::remove_file(home.data("sync.json")).unwrap();
    fs::write(home.data("vault"), "damaged").unwrap();
    home.ctl(&["restore-vault"]).ok();
    for action in ["now", "push", "pull"] {
        ctl_as_owner(&home, PASSPHRASE, &["sync", action]).fails(1, "`rekey` stopped sync");
    }
    assert_eq!(sync_status(&home)["remote"], format!("{}/", server.url));
    assert_eq!(server.state().seen.len(), requests);

    set_up_with(&home, &[&server.url], &[]).says(0, "an old copy of the vault reads all");
    assert_eq!(issuers(&machine(&[&server.url], &[])), ["Finch", "New"]);

    let without_sync = ctl_as_owner(&Home::unlocked(), PASSPHRASE, &["rekey"]);
    assert!(!without_sync.says(0, "keys are replaced").stderr.contains("Sync"));
}

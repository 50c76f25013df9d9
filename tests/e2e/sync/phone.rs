//! The phone's file.

use data_encoding::BASE64;

use super::{
    mock::{Fault, answer},
    *,
};

const PHONE_PIN: &str = "493817";

#[test]
fn push_asks_before_it_drops_an_account_and_names_what_the_phone_cannot_show() {
    let server = Mock::start();
    let long = totp("Long") + "&digits=8";
    let home = machine(&[&server.url], &[&totp("Finch"), &hotp("Door"), &long]);
    let theirs = phone_file(&[&totp("Phone")], SYNC_PASSWORD);
    server.put(PHONE_FILE, theirs.clone());
    home.ctl(&["sync", "push"]).says(2, "Phone:ana").fails(2, "--yes");
    assert_eq!(server.get(PHONE_FILE), theirs);

    home.ctl(&["sync", "push", "--yes"]).says(0, "wrong codes or none:\n  Door:ana\n  Long:ana");
    assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), ["Finch"]);
    assert_eq!(issuers(&home), ["Door", "Finch", "Long"]);
}

#[test]
fn an_unencrypted_file_is_taken_only_by_pull() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch")]);
    server.put(PHONE_FILE, totp("Planted"));
    home.ctl(&["sync"]).fails(1, "not encrypted");
    assert_eq!(
        (issuers(&home), server.get(PHONE_FILE)),
        (vec!["Finch".into()], totp("Planted").into())
    );

    assert_eq!(home.ctl(&["sync", "pull"]).ok(), "Added    Planted:ana");
    sync(&home);
    assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), ["Finch", "Planted"]);
}

#[test]
fn a_file_that_cannot_be_opened_is_never_overwritten_and_the_machines_still_sync() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[]);
    let whole = phone_file(&[&totp("Phone")], SYNC_PASSWORD);
    for (file, code, problem) in [
        (phone_file(&[&totp("Phone")], PHONE_PIN), 4, "another password"),
        (whole[..whole.len() - 30].to_vec(), 1, "damaged"),
    ] {
        server.put(PHONE_FILE, file.clone());
        let own = server.get(&server.machine_files()[0]);
        home.add(&totp(&format!("New{code}")));
        home.ctl(&["sync"]).says(code, problem);
        home.ctl(&["sync", "push", "--yes"]).fails(code, problem);
        assert_eq!(server.get(PHONE_FILE), file);
        assert_ne!(server.get(&server.machine_files()[0]), own);
    }
}

#[test]
fn under_a_weak_password_the_file_is_read_but_written_only_with_consent() {
    let server = Mock::start();
    let theirs = phone_file(&[&totp("Phone")], PHONE_PIN);
    server.put(PHONE_FILE, theirs.clone());
    let home = Home::with_accounts(&[&totp("Finch")]);
    set_up_with(&home, &[&server.url], &[]).fails(4, "FLAUTH_PHONE_PASSWORD");

    let pin = [("FLAUTH_PHONE_PASSWORD", PHONE_PIN)];
    set_up_with(&home, &[&server.url], &pin).says(0, "too weak to write under");
    home.ctl(&["sync", "push"]).fails(1, "--write-weak-phone-file");
    assert_eq!(issuers(&home), ["Finch", "Phone"]);
    assert_eq!(server.get(PHONE_FILE), theirs);

    set_up_with(&home, &[&server.url, "--write-weak-phone-file"], &pin).ok();
    assert_eq!(on_phone(&server.get(PHONE_FILE), PHONE_PIN), ["Finch", "Phone"]);
}

#[test]
fn no_phone_file_means_that_it_is_neither_read_nor_written() {
    let server = Mock::start();
    let home = machine(&[&server.url, "--no-phone-file"], &[&totp("Finch")]);
    home.ctl(&["sync", "push"]).fails(1, "without the phone's file");
    assert!(server.state().seen.iter().all(|seen| !seen.path.contains(PHONE_FILE)));
}

#[test]
fn an_upload_by_the_phone_during_a_sync_is_not_lost() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[]);
    let mut theirs = Some(phone_file(&[&totp("Phone")], SYNC_PASSWORD));
    server.sabotage(move |seen, files| {
        let upload = theirs.take_if(|_| seen.method == "PUT");
        files.extend(upload.map(|file| (format!("/{PHONE_FILE}"), file)));
        None
    });
    home.add(&totp("Finch"));
    sync(&home);
    assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), ["Finch", "Phone"]);
}

#[test]
fn our_own_upload_that_was_cut_short_is_mended_even_after_a_restart_and_a_refusal() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[]);
    server.sabotage(|seen, files| {
        (seen.method == "PUT" && seen.path.ends_with(PHONE_FILE)).then(|| {
            files.insert(seen.path.clone(), seen.body[..200].to_vec());
            Fault::Answer(Vec::new())
        })
    });
    home.add(&totp("Finch"));
    home.ctl(&["sync"]).fails(1, "cannot reach the server");
    home.kill_daemon();
    server.sabotage(|seen, _| (seen.method == "PUT").then(|| Fault::Answer(answer(507, "", b""))));
    home.ctl_with(&["sync", "--stdin"], PASSPHRASE).fails(1, "status 507");
    server.mend();
    home.ctl_with(&["sync", "--stdin"], PASSPHRASE).ok();
    assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), ["Finch"]);
}

#[test]
fn the_file_is_not_rewritten_until_what_was_taken_from_it_is_saved() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch")]);
    // No save can stage its file where a folder is.
    fs::create_dir(home.data("vault.new")).unwrap();
    let theirs = phone_file(&[&totp("Phone")], SYNC_PASSWORD);
    server.put(PHONE_FILE, theirs.clone());
    home.ctl(&["sync"]).fails(1, "cannot save");
    assert_eq!(server.get(PHONE_FILE), theirs);
}

#[test]
fn awkward_names_do_not_make_every_sync_write_the_file() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("A"), &totp("B"), &totp("C")]);
    for (query, issuer, name) in
        [("A:ana", "", "x:y"), ("B:ana", "é: &", "%41+#"), ("C:ana", "", "")]
    {
        home.ctl(&["edit", query, "--issuer", issuer, "--name", name]).ok();
    }
    sync(&home);
    let uploads = server.count("PUT");
    sync(&home);
    assert_eq!(server.count("PUT"), uploads);
}

#[test]
fn a_line_that_cannot_be_read_is_dropped_only_by_push() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch")]);
    let mut accounts = ["Phone", "Odd"].map(|name| uri::parse(&totp(name)).unwrap());
    accounts[1].params.digits = 40;
    let theirs = backup::flauth(&accounts, &SYNC_PASSWORD.into(), 1).unwrap();
    server.put(PHONE_FILE, theirs.clone());
    home.ctl(&["sync"]).says(1, "lines that cannot be read");
    assert_eq!(server.get(PHONE_FILE), theirs.as_bytes());
    home.ctl(&["sync", "push", "--yes"]).says(0, "line 2");
    assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), ["Finch", "Phone"]);
}

#[test]
fn the_file_waits_while_a_machine_that_may_know_better_cannot_be_read() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch")]);
    server.put(&format!("flauthd/{}", "0".repeat(32)), "FLAUTHDS, cut short");
    let theirs = phone_file(&[&totp("Phone")], SYNC_PASSWORD);
    server.put(PHONE_FILE, theirs.clone());
    home.ctl(&["sync"]).fails(1, "is damaged");
    assert_eq!((issuers(&home), server.get(PHONE_FILE)), (vec!["Finch".into()], theirs));
}

#[test]
fn a_server_cannot_test_guesses_at_a_secret_by_altering_the_file() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch"), &totp("Heron")]);
    let mut file: Value = serde_json::from_slice(&server.get(PHONE_FILE)).unwrap();
    let bytes = file["encryption"]["data"].as_str().unwrap().as_bytes();
    let ciphertext = BASE64.decode(bytes).unwrap();
    let plaintext = totp("Finch").into_bytes();
    assert_eq!(plaintext[32..48], secret("Finch").as_bytes()[..16]);
    // The third block lies within Finch's secret. Right guesses at it can turn it into a comment,
    // or into a scheme with a padding byte at its end.
    for (wanted, end) in [(&b"#"[..], ciphertext.len()), (b"otpauth://totp/\x01", 48)] {
        let mut iv = ciphertext[16..32].to_vec();
        wanted.iter().enumerate().for_each(|(at, byte)| iv[at] ^= plaintext[32 + at] ^ byte);
        file["encryption"]["iv"] = BASE64.encode(&iv).into();
        file["encryption"]["data"] = BASE64.encode(&ciphertext[32..end]).into();
        server.put(PHONE_FILE, file.to_string());
        let uploads = server.count("PUT");
        home.ctl(&["sync"]).fails(1, "damaged");
        assert_eq!(server.count("PUT"), uploads);
    }
}

#[test]
fn an_upload_by_the_phone_that_ours_runs_into_is_not_lost() {
    the_phones_upload_replaces_ours_and_is_taken(423);
}

#[test]
fn an_upload_by_the_phone_right_after_ours_is_taken_and_is_no_failure() {
    the_phones_upload_replaces_ours_and_is_taken(201);
}

/// The server answers our upload with `status`.
fn the_phones_upload_replaces_ours_and_is_taken(status: u16) {
    let server = Mock::start();
    let home = machine(&[&server.url], &[]);
    let mut theirs = Some(phone_file(&[&totp("Phone")], SYNC_PASSWORD));
    server.sabotage(move |seen, files| {
        let upload = theirs.take_if(|_| seen.method == "PUT" && seen.path.ends_with(PHONE_FILE))?;
        files.insert(seen.path.clone(), upload);
        Some(Fault::Answer(answer(status, "", b"")))
    });
    home.add(&totp("Finch"));
    sync(&home);
    assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), ["Finch", "Phone"]);
}

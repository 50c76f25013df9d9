//! Servers that misbehave.

use super::{
    mock::{Fault, answer},
    *,
};

#[test]
fn no_failure_is_taken_for_an_empty_remote() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch")]);
    let page = answer(200, "", b"<!DOCTYPE html><html><body>Sign in</body></html>");
    let cut_off = b"HTTP/1.1 200 OK\r\nContent-Length: 900\r\n\r\nFLAUTH".to_vec();
    let uploads = server.count("PUT");
    for (bytes, code, message) in [
        (answer(401, "WWW-Authenticate: Basic realm=x\r\n", b""), 4, "refused the user name"),
        (answer(403, "", b""), 1, "status 403"),
        (answer(500, "", b""), 1, "status 500"),
        (answer(503, "Retry-After: 600\r\n", b""), 1, "Try again in 600 s"),
        (page, 1, "login page"),
        (cut_off, 1, "cut off"),
        (answer(302, "Location: /flauthd/loop\r\n", b""), 1, "more than 5 times"),
    ] {
        for (method, path) in [("GET", "/backup"), ("PROPFIND", "/"), ("GET", "/flauthd/")] {
            let bytes = bytes.clone();
            server.sabotage(move |seen, _| {
                let is_hit = seen.method == method && seen.path.starts_with(path);
                (is_hit || seen.path.ends_with("loop")).then(|| Fault::Answer(bytes.clone()))
            });
            home.ctl(&["sync"]).fails(code, message);
        }
    }
    assert_eq!(server.count("PUT"), uploads);
    assert_eq!(issuers(&home), ["Finch"]);
}

#[test]
fn a_file_beyond_the_size_limit_is_refused() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[]);
    server.put(PHONE_FILE, vec![b' '; (64 << 20) + 1]);
    home.ctl(&["sync"]).fails(1, "more than 64 MiB");
}

#[test]
fn a_server_that_is_busy_for_a_moment_is_asked_again() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[]);
    let mut refusals = vec![429];
    server
        .sabotage(move |_, _| refusals.pop().map(|status| Fault::Answer(answer(status, "", b""))));
    sync(&home);
}

#[test]
fn a_redirect_keeps_its_method_and_takes_the_login_to_no_other_origin() {
    let (server, elsewhere) = (Mock::start(), Mock::start());
    let redirect = |to: String| Fault::Answer(answer(301, &format!("Location: {to}\r\n"), b""));
    server
        .sabotage(move |seen, _| seen.path.strip_prefix("/old").map(|path| redirect(path.into())));
    let home = machine(&[&server.url, "--path", "old"], &[&totp("Finch")]);
    assert_eq!(on_phone(&server.get(PHONE_FILE), SYNC_PASSWORD), ["Finch"]);

    let file = phone_file(&[&totp("Finch"), &totp("Phone")], SYNC_PASSWORD);
    elsewhere.sabotage(move |_, _| Some(Fault::Answer(answer(200, "", &file))));
    let url = elsewhere.url.clone();
    server.sabotage(move |seen, _| match seen.path.strip_prefix("/old")? {
        path if path.ends_with(PHONE_FILE) => Some(redirect(format!("{url}{path}"))),
        path => Some(redirect(path.into())),
    });
    sync(&home);
    assert_eq!(issuers(&home), ["Finch", "Phone"]);
    home.add(&totp("New"));
    home.ctl(&["sync"]).fails(1, &format!("redirects to {}", elsewhere.url));
    assert!(elsewhere.state().seen.iter().all(|seen| seen.authorization.is_none()));
}

#[test]
fn a_server_date_far_from_our_clock_warns_that_codes_will_be_wrong() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[]);
    server.state().headers = format!("Date: {}\r\n", mock::MODIFIED.0);
    home.ctl(&["sync"]).says(0, "codes will be wrong");
    assert!(home.status()["warnings"].to_string().contains("ahead of the sync server's"));
    server.state().headers.clear();
    sync(&home);
    assert_eq!(home.status()["warnings"], serde_json::json!([]));
}

#[test]
fn a_file_that_is_listed_but_withheld_is_not_taken_for_missing() {
    let server = Mock::start();
    let first = machine(&[&server.url], &[&totp("Finch")]);
    server.sabotage(|seen, _| (seen.method == "GET").then(|| Fault::Answer(answer(404, "", b""))));
    let uploads = server.count("PUT");
    first.ctl(&["sync"]).fails(1, "does not hand it out");
    set_up_with(&Home::unlocked(), &[&server.url], &[]).fails(1, "does not hand it out");
    assert_eq!(server.count("PUT"), uploads);
}

#[test]
fn a_pull_that_works_does_not_hide_uploads_that_keep_failing() {
    let server = Mock::start();
    let home = machine(&[&server.url], &[&totp("Finch")]);
    server.sabotage(|seen, _| (seen.method == "PUT").then(|| Fault::Answer(answer(507, "", b""))));
    home.add(&totp("Heron"));
    for _ in 0..2 {
        home.ctl(&["sync"]).fails(1, "status 507");
    }
    home.ctl(&["sync", "pull"]).ok();
    assert!(home.status()["warnings"].to_string().contains("sync keeps failing"));
}

#[test]
fn a_first_sync_does_not_overwrite_a_phone_s_file_that_is_withheld() {
    let server = Mock::start();
    let theirs = phone_file(&[&totp("Phone")], SYNC_PASSWORD);
    server.put(PHONE_FILE, theirs.clone());
    server.sabotage(|seen, _| (seen.method == "GET").then(|| Fault::Answer(answer(404, "", b""))));
    let home = Home::with_accounts(&[&totp("Finch")]);
    set_up_with(&home, &[&server.url], &[]).fails(1, "does not hand it out");
    assert_eq!(server.get(PHONE_FILE), theirs);
}

//! Against rclone, Apache over TLS, copyparty and WsgiDAV.

use std::{
    io::{self, Read},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use super::{
    servers::{Server, certificate},
    *,
};
use crate::support::wait_until;

/// Edits on three machines at once, and then a phone that knows none of them.
fn machines_converge_and_a_stale_phone_only_adds(server: &Server, options: &[&str]) {
    let (url, folder) = (server.url(), "my codes/二段階 100%");
    let arguments = [&[url.as_str(), "--path", folder], options].concat();
    let long = totp("Long") + "&digits=8&algorithm=SHA256";
    let first = [hotp("Door"), totp("Old"), totp("Gone"), long];
    let first = first.each_ref().map(String::as_str);
    let homes = [&first[..], &[], &[]].map(|uris| machine(&arguments, uris));
    let edits: [&[&str]; 3] = [
        &["edit", "Old", "--issuer", "Renamed"],
        &["remove", "Gone", "--yes"],
        &["edit", "Door", "--name", "front"],
    ];
    let used_up_to = thread::scope(|scope| {
        let runs = [0, 1, 2].map(|at| {
            let home = &homes[at];
            scope.spawn(move || {
                home.add(&totp("Shared"));
                for round in 0..3 {
                    home.add(&totp(&format!("New{at}{round}")));
                    home.ctl(&["get", "Door"]).ok();
                    if round == 1 {
                        home.ctl(edits[at]).ok();
                    }
                    // It may meet a file that is half uploaded, and then says so.
                    home.ctl(&["sync"]);
                }
                home.ctl(&["get", "Door", "--json"]).json()["counter"].as_u64().unwrap()
            })
        });
        runs.map(|run| run.join().unwrap()).into_iter().max().unwrap()
    });
    let settle = || homes.iter().chain(&homes).for_each(sync_until_clean);
    settle();

    let mut expected = vec!["Door".to_owned(), "Long".to_owned()];
    expected.extend((0..9).map(|at| format!("New{}{}", at / 3, at % 3)));
    expected.extend(["Renamed", "Shared"].map(str::to_owned));
    // The account that was added thrice keeps each machine's own id.
    let without_ids = |home: &Home| {
        let mut accounts = home.accounts();
        accounts.iter_mut().for_each(|account| account["id"] = Value::Null);
        accounts
    };
    let converged = without_ids(&homes[0]);
    for home in &homes {
        assert_eq!(issuers(home), expected);
        assert_eq!(without_ids(home), converged);
        assert!(trash(home).contains("Gone"));
    }
    assert_eq!(
        (&converged[0]["name"], &converged[0]["counter"]),
        (&"front".into(), &used_up_to.into())
    );

    let stale = [totp("Old"), totp("Gone"), totp("Long"), totp("Phone")];
    let stale = phone_file(&stale.each_ref().map(String::as_str), SYNC_PASSWORD);
    server.upload(&format!("my%20codes/%E4%BA%8C%E6%AE%B5%E9%9A%8E%20100%25/{PHONE_FILE}"), &stale);
    settle();
    for home in &homes {
        let mut accounts = without_ids(home);
        assert_eq!(accounts.pop().unwrap()["issuer"], "Phone");
        assert_eq!(accounts, converged);
    }
    expected.splice(..2, ["Phone".to_owned()]);
    expected.sort();
    let written = fs::read(server.file(folder).join(PHONE_FILE)).unwrap();
    assert_eq!(on_phone(&written, SYNC_PASSWORD), expected);

    // Each upload has a fresh nonce, so equal bytes mean that there was none.
    let snapshot = || {
        let files = fs::read_dir(server.file(folder).join("flauthd")).unwrap();
        let mut files: Vec<_> = files.map(|file| fs::read(file.unwrap().path()).unwrap()).collect();
        files.push(fs::read(server.file(folder).join(PHONE_FILE)).unwrap());
        files
    };
    let before = snapshot();
    homes.iter().for_each(|home| assert_eq!(home.ctl(&["sync"]).ok(), "Nothing new."));
    assert!(before.len() == 4 && snapshot() == before);

    homes.iter().for_each(|home| drop(change_password(home, NEW_PASSWORD).ok()));
    let written = fs::read(server.file(folder).join(PHONE_FILE)).unwrap();
    assert_eq!(on_phone(&written, NEW_PASSWORD), expected);
    set_up_with(&Home::unlocked(), &arguments, &[]).fails(4, "wrong sync password");
}

/// An automatic sync elsewhere may be in the middle of an upload.
#[track_caller]
fn sync_until_clean(home: &Home) {
    wait_until("a sync without problems", || home.ctl(&["sync"]).code == 0);
}

#[test]
#[ignore = "system: needs rclone and curl"]
fn machines_converge_through_rclone() {
    machines_converge_and_a_stale_phone_only_adds(&Server::rclone(), &[]);
}

#[test]
#[ignore = "system: needs copyparty and curl"]
fn machines_converge_through_copyparty() {
    machines_converge_and_a_stale_phone_only_adds(&Server::copyparty("rwd"), &[]);
}

#[test]
#[ignore = "system: needs WsgiDAV and curl"]
fn machines_converge_through_wsgidav() {
    machines_converge_and_a_stale_phone_only_adds(&Server::wsgidav(), &[]);
}

#[test]
#[ignore = "system: needs copyparty"]
fn copyparty_is_found_out_where_it_keeps_an_upload_under_another_name() {
    let server = Server::copyparty("rw");
    let home = machine(&[&server.url()], &[&totp("Finch")]);
    home.add(&totp("Heron"));
    for _ in 0..2 {
        home.ctl(&["sync"]).fails(1, "may replace and read files");
    }
    assert!(home.ctl(&["doctor"]).says(1, "problem").stdout.contains("does not count as stored"));
}

#[test]
#[ignore = "system: needs apache2-bin, openssl and curl"]
fn machines_converge_through_apache_over_tls() {
    let server = Server::apache("Basic");
    let authority = server.home.path("ca.pem");
    machines_converge_and_a_stale_phone_only_adds(&server, &["--ca-file", text(&authority)]);
}

#[test]
#[ignore = "system: needs apache2-bin, openssl and curl"]
fn a_rolled_back_or_tampered_file_costs_no_account() {
    let server = Server::apache("Basic");
    let (url, authority) = (server.url(), server.home.path("ca.pem"));
    let arguments = [url.as_str(), "--ca-file", text(&authority)];
    let a = machine(&arguments, &[&hotp("Door"), &totp("Gone")]);
    let file = fs::read_dir(server.file("flauthd")).unwrap().next().unwrap().unwrap();
    let name = format!("flauthd/{}", file.file_name().to_str().unwrap());
    let old = [name.as_str(), PHONE_FILE].map(|name| (name, fs::read(server.file(name)).unwrap()));
    let b = machine(&arguments, &[]);
    a.add(&totp("New"));
    a.ctl(&["get", "Door"]).ok();
    a.ctl(&["remove", "Gone", "--yes"]).ok();
    [&a, &b].into_iter().for_each(sync);
    let expected = a.accounts();
    a.ctl(&["lock"]).ok();

    old.iter().for_each(|(name, content)| server.upload(name, content));
    sync(&b);
    assert_eq!(b.accounts(), expected);
    assert_eq!(machine(&arguments, &[]).accounts(), expected);

    let mut tampered = old[0].1.clone();
    tampered[200] ^= 1;
    server.upload(&name, &tampered);
    b.ctl(&["sync"]).says(1, &format!("{name} on the remote is damaged"));
    assert_eq!(b.accounts(), expected);
    a.ctl_with(&["sync", "--stdin"], PASSPHRASE).ok();
    sync(&b);
    assert_eq!([a.accounts(), b.accounts()], [expected.clone(), expected]);
}

#[test]
#[ignore = "system: needs rclone"]
fn a_server_killed_in_the_middle_of_an_upload_costs_no_account() {
    let mut server = Server::rclone();
    let stalls = Arc::new(AtomicBool::new(false));
    let relay = stalling_relay(server.port(), Arc::clone(&stalls));
    let a = machine(&[&relay], &[&totp("First")]);
    let file = fs::read_dir(server.file("flauthd")).unwrap().next().unwrap().unwrap().path();
    let whole = fs::metadata(&file).unwrap().len();
    stalls.store(true, Ordering::SeqCst);
    // rclone keeps a small upload in memory, but writes a large one over the file as it comes.
    let many: Vec<_> = (0..1000).map(|number| totp(&format!("More{number}"))).collect();
    fs::write(a.path("many.txt"), many.join("\n")).unwrap();
    a.ctl(&["import", "many.txt"]).ok();
    thread::scope(|scope| {
        let syncing = scope.spawn(|| a.ctl(&["sync"]));
        wait_until("the upload to begin", || fs::metadata(&file).unwrap().len() != whole);
        server.kill();
        syncing.join().unwrap().fails(1, "cannot reach the server");
    });
    assert_eq!(a.accounts().len(), 1001);

    stalls.store(false, Ordering::SeqCst);
    server.restart();
    sync(&a);
    assert!(machine(&[&server.url()], &[]).accounts() == a.accounts());
}

/// Passes requests on to `port`, but while it `stalls` only the start of an upload.
fn stalling_relay(port: u16, stalls: Arc<AtomicBool>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for client in listener.incoming().map_while(Result::ok) {
            let Ok(server) = TcpStream::connect(("127.0.0.1", port)) else { continue };
            let mut first = [0; 2];
            let is_upload = (&client).read_exact(&mut first).is_ok() && first == *b"PU";
            let limit = if is_upload && stalls.load(Ordering::SeqCst) { 200_000 } else { u64::MAX };
            let (from, mut to) = (client.try_clone().unwrap(), server.try_clone().unwrap());
            thread::spawn(move || io::copy(&mut first.chain(from).take(limit), &mut to));
            thread::spawn(move || {
                let _ = io::copy(&mut &server, &mut &client);
                client.shutdown(Shutdown::Both)
            });
        }
    });
    url
}

#[test]
#[ignore = "system: needs apache2-bin and openssl"]
fn only_a_trusted_or_pinned_certificate_is_accepted() {
    let server = Server::apache("Basic");
    certificate(&server.home, "stranger", "");
    let [authority, own, stranger] =
        ["ca.pem", "server.pem", "stranger.pem"].map(|name| server.home.path(name));
    let (url, other_name) = (server.url(), server.url().replace("localhost", "127.0.0.1"));
    let mut home = Home::new();
    home.set("SSL_CERT_FILE", home.path("roots.pem"));
    fs::copy(&stranger, home.path("roots.pem")).unwrap();
    home.init();
    for arguments in [
        &[url.as_str()][..],
        &[&url, "--ca-file", text(&stranger)],
        &[&other_name, "--ca-file", text(&authority)],
    ] {
        set_up_with(&home, arguments, &[]).fails(1, "no secure connection");
    }
    assert!(!server.file("flauthd").exists());
    set_up_with(&home, &[&url, "--ca-file", text(&own)], &[]).ok();
    fs::copy(&authority, home.path("roots.pem")).unwrap();
    set_up_with(&home, &[&url], &[]).ok();
}

#[test]
#[ignore = "system: needs apache2-bin and openssl"]
fn a_server_that_wants_digest_is_named_and_not_called_a_wrong_password() {
    let server = Server::apache("Digest");
    let authority = server.home.path("ca.pem");
    set_up_with(&Home::unlocked(), &[&server.url(), "--ca-file", text(&authority)], &[])
        .fails(1, "wants Digest");
}

#[test]
#[ignore = "system: needs rclone and openssl"]
fn openssl_opens_the_phones_file() {
    let server = Server::rclone();
    let home = machine(&[&server.url()], &[&totp("Finch"), &hotp("Door")]);
    let list = decrypted_by_openssl(&home, &fs::read(server.file(PHONE_FILE)).unwrap());
    assert_eq!(uri::parse(&list), uri::parse(&totp("Finch")));
}

pub(super) fn decrypted_by_openssl(home: &Home, phone_file: &[u8]) -> String {
    let file: Value = serde_json::from_slice(phone_file).unwrap();
    let bytes =
        |value: &Value| data_encoding::BASE64.decode(value.as_str().unwrap().as_bytes()).unwrap();
    let hex = |value: &Value| data_encoding::HEXLOWER.encode(&bytes(value));
    let mut derive = home.command("openssl");
    derive.args(["kdf", "-keylen", "32"]);
    for option in [
        "digest:SHA256".to_owned(),
        format!("pass:{SYNC_PASSWORD}"),
        format!("hexsalt:{}", hex(&file["kdf"]["salt"])),
        format!("iter:{}", file["kdf"]["iterations"]),
    ] {
        derive.args(["-kdfopt", &option]);
    }
    let key = derive.arg("PBKDF2").run().ok().trim().replace(':', "");
    let mut decrypt = home.command("openssl");
    decrypt.args(["enc", "-d", "-aes-256-cbc", "-K", &key, "-iv", &hex(&file["encryption"]["iv"])]);
    decrypt.run_with(bytes(&file["encryption"]["data"])).ok()
}

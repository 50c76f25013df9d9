//! The daemon as other programs see it, and the client against a daemon of another release.

use std::{
    io::{Read, Write},
    os::unix::net::{UnixListener, UnixStream},
    thread,
};

use flauth_common::edge::Dialect;
use flauth_proto::{
    AccountId, AccountInfo, Code, Credential, Edit, Error, Event, Hello, Method, MethodChange,
    MethodError, Reply, Request, Role, Site, Status, Target, Welcome, WhichCode, frame,
    sync::{SyncError, SyncRequest},
};

use crate::support::{GITHUB, Home, PASSPHRASE, Raw};

const SECOND_RELEASE_PING: &[u8] = &[2, 0, 0, 0, 128, 7];

fn first_id(home: &Home) -> AccountId {
    home.accounts()[0]["id"].as_str().unwrap().parse().unwrap()
}

#[test]
fn an_unknown_request_gets_an_error_and_the_connection_lives_on() {
    let home = Home::unlocked();
    let mut client = Raw::connect(&home, Role::Owner);
    for body in [&[200][..], &[1, 0], &[]] {
        client.0.write_all(&[&(body.len() as u32).to_le_bytes(), body].concat()).unwrap();
        assert_eq!(client.reply(), Err(Error::UnknownRequest));
    }
    client.call::<Status>(&Request::Status);
}

#[test]
fn a_later_error_is_plain_words_until_the_client_says_that_it_knows_them() {
    let mut home = Home::unlocked();
    home.set("FLAUTH_BACKUP_PASSWORD", "wombat lantern oblique 7 ferry");
    std::fs::create_dir(home.path("remote")).unwrap();
    home.ctl_with(&["sync", "setup", "remote", "--stdin"], PASSPHRASE).ok();
    std::fs::rename(home.path("remote"), home.path("unplugged")).unwrap();
    let (mut client, sync) = (Raw::connect(&home, Role::Owner), Request::Sync(SyncRequest::Now));
    let first = client.request(&sync);
    client.0.write_all(SECOND_RELEASE_PING).unwrap();
    client.reply().unwrap();
    let Err(Error::Sync(later @ SyncError::FolderMissing { .. })) = client.request(&sync) else {
        panic!("another answer")
    };
    assert_eq!(first, Err(SyncError::BadSetting { reason: later.to_string() }.into()));
}

#[test]
fn an_error_that_no_release_knew_reaches_each_client_in_a_form_that_it_can_decode() {
    let home = Home::with_accounts(&[GITHUB]);
    let credential = Credential::Device;
    let unlock = Request::Unlock { credential: credential.clone() };
    let [mut first, mut second, mut today] = [(); 3].map(|()| Raw::connect(&home, Role::Owner));
    second.0.write_all(SECOND_RELEASE_PING).unwrap();
    second.reply().unwrap();
    let as_released = Err(Error::MethodNotApplicable { reason: MethodError::NotSet.to_string() });
    assert_eq!(
        [first.request(&unlock), second.request(&unlock)],
        [as_released.clone(), as_released]
    );
    let answer = today.try_named(&flauth_common::Request::Unlock { credential }).unwrap();
    assert_eq!(answer, Err(MethodError::NotSet.into()));
}

#[test]
fn the_requests_of_the_second_release_keep_to_the_roles() {
    use flauth_common::{Request, backup::BackupRequest, tpm::TpmRequest};
    let home = Home::with_accounts(&[GITHUB]);
    let token = home
        .ctl_with(&["token", "create", "ci", "--account", "github", "--stdin"], PASSPHRASE)
        .ok();
    let unlink = Request::UnlinkSite { id: first_id(&home), origin: "https://a.test".into() };
    let change = flauth_common::sync::Change::Password { password: None, webdav_password: None };
    for (request, browser_may) in [
        (Request::Ping, true),
        (Request::FindDeviceKey { may_ask: false }, true),
        (unlink, true),
        (Request::ProbeKeyring { may_ask: false }, false),
        (Request::ChangeSync { credential: Credential::Typed(PASSPHRASE.into()), change }, false),
        (Request::Backup(BackupRequest::Status), false),
        (
            Request::RestoreBackup {
                file: Vec::new().into(),
                key: Some("k".into()),
                exact: false,
                dry_run: true,
            },
            false,
        ),
        (Request::Tpm(TpmRequest::Status { asks_chip: false }), false),
    ] {
        let may =
            |role| Raw::connect(&home, role).try_named(&request) != Some(Err(Error::NotAllowed));
        let roles = [Role::Owner, Role::Browser, Role::Token(token.as_str().into())];
        assert_eq!(roles.map(may), [true, browser_may, false], "{request:?}");
    }
}

#[test]
fn an_oversized_frame_ends_only_its_own_connection() {
    let home = Home::unlocked();
    let mut client = Raw::connect(&home, Role::Owner);
    client.0.write_all(&u32::MAX.to_le_bytes()).unwrap();
    assert_eq!(client.0.read(&mut [0]).unwrap(), 0);
    assert_eq!(home.state(), "unlocked");
}

#[test]
fn a_client_of_another_protocol_can_only_stop_the_daemon() {
    let home = Home::unlocked();
    let mut client = Raw::greet(&home, &Hello { protocol: 99, role: Role::Owner });
    assert_eq!(client.request(&Request::Status), Err(Error::UnknownRequest));
    client.call::<()>(&Request::Stop);
    assert_eq!(client.0.read(&mut [0]).unwrap(), 0);
    assert!(UnixStream::connect(home.paths().endpoint).is_err());
}

#[test]
fn a_daemon_of_another_protocol_is_named_with_the_remedy() {
    let home = Home::new();
    let listener = UnixListener::bind(home.paths().endpoint).unwrap();
    let future_daemon = thread::spawn(move || {
        let serve = |mut stream: UnixStream| {
            let [_hello, request] = [(); 2].map(|()| frame::read(&mut stream).unwrap());
            let mut bytes = Vec::new();
            frame::encode(&Welcome { protocol: 7, version: "9.9.9".into() }, &mut bytes).unwrap();
            stream.write_all(&bytes).unwrap();
            request.to_vec()
        };
        listener.incoming().take(2).map(|stream| serve(stream.unwrap())).collect::<Vec<_>>()
    });
    home.ctl(&["status"])
        .fails(8, "(9.9.9) speaks protocol 7")
        .fails(8, "protocol 1. Run `flauthctl stop`");
    home.ctl(&["stop"]).ok();
    let [status, stop] = &future_daemon.join().unwrap()[..] else { panic!() };
    assert_eq!({ Dialect::POSITIONAL }.read_request(status), Some(flauth_common::Request::Status));
    assert_eq!(frame::decode::<Request>(stop).unwrap(), Request::Stop);
}

#[test]
fn subscribers_are_pushed_each_change() {
    let home = Home::unlocked();
    let mut events = Raw::subscriber(&home);
    home.add(GITHUB);
    events.await_event(Event::AccountsChanged);
    home.ctl(&["lock"]).ok();
    events.await_event(Event::Locked);
    home.unlock(PASSPHRASE).ok();
    events.await_event(Event::Unlocked);
}

#[test]
fn a_lock_is_not_undone_by_an_unlock_that_was_under_way() {
    let home = Home::unlocked();
    let (mut slow, mut quick) =
        (Raw::connect(&home, Role::Owner), Raw::connect(&home, Role::Owner));
    let unlock = Request::Unlock { credential: Credential::Typed(PASSPHRASE.into()) };
    crate::support::wait_until("a lock to land during a key derivation", || {
        slow.send(&unlock);
        // The try is on record while the key is being derived, and other requests are served.
        let under_way = (0..200).any(|_| quick.call::<Status>(&Request::Status).attempts_left == 4);
        quick.call::<()>(&Request::Lock);
        slow.reply() == Err(Error::Locked) && under_way
    });
    assert_eq!((home.state(), home.status()["attempts_left"].clone()), ("locked".into(), 5.into()));
}

#[test]
fn the_browser_role_cannot_reach_a_secret_even_with_the_passphrase() {
    let home = Home::with_accounts(&[GITHUB]);
    let (credential, target) =
        (|| Credential::Typed(PASSPHRASE.into()), || Target::Id(first_id(&home)));
    let mut browser = Raw::connect(&home, Role::Browser);
    for request in [
        Request::Export { credential: credential(), target: None },
        Request::Rekey { credential: credential() },
        Request::ChangeMethod {
            credential: credential(),
            change: MethodChange::Set(Method::NoPin),
        },
        Request::EmptyTrash { credential: credential(), ids: vec![] },
        Request::Edit { target: target(), edit: Edit::default() },
        Request::Remove { target: target() },
        Request::Preview { ids: vec![first_id(&home)] },
        Request::Get { target: Target::Query("github".into()), which: WhichCode::Current },
        Request::Stop,
    ] {
        assert_eq!(browser.request(&request), Err(Error::NotAllowed), "{request:?}");
    }
    assert!(matches!(
        browser.request(&Request::Get { target: target(), which: WhichCode::Current }),
        Ok(Reply::Code(_))
    ));
}

#[test]
fn a_code_is_filled_only_on_a_linked_site() {
    let home = Home::with_accounts(&["otpauth://hotp/Finch?secret=NNSXG5DSMVWC2NBS&counter=5"]);
    let (id, mut browser) = (first_id(&home), Raw::connect(&home, Role::Browser));
    let fill = |origin: &str| Request::Fill { id, origin: origin.into() };
    assert_eq!(browser.request(&fill("https://finch.test")), Err(Error::SiteNotLinked));
    browser
        .call::<AccountInfo>(&Request::LinkSite { id, origin: "https://login.finch.test".into() });
    for origin in
        ["https://evilfinch.test", "https://finch.test.evil.test", "http://login.finch.test"]
    {
        assert_eq!(browser.request(&fill(origin)), Err(Error::SiteNotLinked));
        assert_eq!(browser.call::<Site>(&Request::Site { origin: origin.into() }).linked, []);
    }
    let site: Site = browser.call(&Request::Site { origin: "https://finch.test".into() });
    assert_eq!((site.linked, site.previews), (vec![id], vec![]));
    assert_eq!(browser.call::<Code>(&fill("https://finch.test")).code.expose(), "509518");
}

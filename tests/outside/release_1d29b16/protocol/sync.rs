//! Sync through a folder.
//!
//! The daemon also syncs by itself, and may be first. So the checks are of the outcome, and not of
//! which sync reported it.

use std::{fs, path::Path};

use flauth_otp::{backup, import::Body, uri};
use flauth_proto::{
    Credential, Error, Reply, Request,
    sync::{Phone, Remote, SyncError, SyncReply, SyncRequest},
};

use super::client::{Client, start};
use crate::{
    home::Home,
    release_1d29b16::{DOOR, FILE_PASSWORD, WREN},
};

pub(crate) fn setup(credential: &Credential, folder: &Path, password: Option<&str>) -> Request {
    Request::Sync(SyncRequest::Setup {
        credential: credential.clone(),
        remote: Box::new(Remote::Folder { path: folder.to_str().unwrap().into() }),
        password: password.map(Into::into),
        phone: Some(Phone { password: None, write_if_weak: false }),
    })
}

#[track_caller]
pub(crate) fn sync_without_problems(owner: &mut Client, request: SyncRequest) {
    let reply = owner.call(Request::Sync(request));
    assert!(matches!(&reply, SyncReply::Report(report) if report.problems.is_empty()), "{reply:?}");
}

#[test]
fn accounts_reach_the_phone_and_another_machine() {
    let (home, other_home) = (Home::new(), Home::new());
    let folder = home.path("remote");
    let (_daemon, mut owner) = start(&home);
    let key = Credential::Recovery(owner.init().recovery_key);
    owner.add(DOOR);
    owner.add(WREN);
    assert_eq!(owner.refusal(Request::Sync(SyncRequest::Now)), Error::Sync(SyncError::NotSetUp));

    let reply = owner.call(setup(&key, &folder, None));
    assert!(matches!(reply, SyncReply::PasswordNeeded { suggestion: Some(_) }), "{reply:?}");
    let weak = setup(&key, &folder, Some("password"));
    assert_eq!(owner.refusal(weak), Error::Sync(SyncError::WeakPassword));
    assert_eq!(owner.call::<SyncReply>(setup(&key, &folder, Some(FILE_PASSWORD))), SyncReply::Done);
    for request in [SyncRequest::Now, SyncRequest::Pull, SyncRequest::Push { dropping: vec![] }] {
        sync_without_problems(&mut owner, request);
    }
    let reply = owner.call(Request::Sync(SyncRequest::Status));
    let SyncReply::Status(Some(status)) = reply else { panic!("{reply:?}") };
    assert!(status.last_success.is_some() && status.last_error.is_none(), "{status:?}");

    let phone_file = fs::read(folder.join("backup-otpauth.flauth")).unwrap();
    let Body::Encrypted(sealed) = backup::read_flauth(&phone_file).unwrap() else {
        panic!("the phone's file is not encrypted")
    };
    let on_phone = sealed.open(&FILE_PASSWORD.into()).unwrap().into_accounts();
    assert_eq!(on_phone, [uri::parse(WREN).unwrap()]);

    let (_other_daemon, mut other) = start(&other_home);
    let key = Credential::Recovery(other.init().recovery_key);
    let wrong = setup(&key, &folder, Some("marble heron quince cello"));
    assert_eq!(other.refusal(wrong), Error::Sync(SyncError::WrongPassword));
    other.call::<SyncReply>(setup(&key, &folder, Some(FILE_PASSWORD)));
    sync_without_problems(&mut other, SyncRequest::Now);
    assert_eq!(other.labels(), ["Door:ana", "Wren:bo"]);
    assert_eq!(other.call::<SyncReply>(Request::Sync(SyncRequest::Off)), SyncReply::Done);
    let status: SyncReply = other.call(Request::Sync(SyncRequest::Status));
    assert_eq!(status, SyncReply::Status(None));

    // Later daemons have errors of their own for a remote that is gone, which this release cannot
    // decode.
    fs::rename(&folder, home.path("away")).unwrap();
    let answer = owner.send(Request::Sync(SyncRequest::Now));
    assert!(
        matches!(
            answer,
            Ok(Reply::Sync(SyncReply::Report(_)))
                | Err(Error::Storage { .. } | Error::Sync(SyncError::BadSetting { .. }))
        ),
        "{answer:?}"
    );
}

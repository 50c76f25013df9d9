//! What a client gets in place of an error that is newer than the first release.

use std::fs;

use flauth_proto::{
    Credential, Error, Request,
    sync::{SyncError, SyncReply, SyncRequest},
};

use crate::{
    home::Home,
    release_1d29b16::{
        FILE_PASSWORD, WREN,
        protocol::{
            client::start,
            sync::{setup, sync_without_problems},
        },
    },
};

#[test]
fn a_later_error_comes_as_a_bad_setting() {
    let home = Home::new();
    let (_daemon, mut owner) = start(&home);
    let key = Credential::Recovery(owner.init().recovery_key);
    owner.add(WREN);
    owner.call::<SyncReply>(setup(&key, &home.path("remote"), Some(FILE_PASSWORD)));
    sync_without_problems(&mut owner, SyncRequest::Now);

    fs::rename(home.path("remote"), home.path("away")).unwrap();
    let error = owner.refusal(Request::Sync(SyncRequest::Now));
    assert!(matches!(error, Error::Sync(SyncError::BadSetting { .. })), "{error:?}");
}

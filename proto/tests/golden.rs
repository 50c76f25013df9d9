//! The bytes of every message stay as they are, so that any two releases understand each other.
#![cfg(test)]

mod variants;

use std::fmt::Debug;

use data_encoding::HEXLOWER;
use flauth_proto::{sync::*, token::*, *};
use serde::{Serialize, de::DeserializeOwned};

const FRAMES: &str = include_str!("v1.frames");

/// The line as this release would write it, if it also reads that back.
fn line_now<T: Serialize + DeserializeOwned + PartialEq + Debug>(kind: &str, json: &str) -> String {
    let (message, mut bytes) = (serde_json::from_str::<T>(json).expect(json), Vec::new());
    frame::encode(&message, &mut bytes).unwrap();
    assert_eq!(frame::decode::<T>(&frame::read(&mut &bytes[..]).unwrap()).unwrap(), message);
    format!("{kind} {} {json}", HEXLOWER.encode(&bytes))
}

#[test]
fn version_1_frames_keep_their_bytes() {
    let mut changed = String::new();
    for line in FRAMES.lines().filter(|line| !line.starts_with('#')) {
        let [kind, _, json] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let now = match kind {
            "Hello" => line_now::<Hello>(kind, json),
            "Welcome" => line_now::<Welcome>(kind, json),
            "Event" => line_now::<Event>(kind, json),
            "Request" => line_now::<Request>(kind, json),
            _ => line_now::<Result<Reply, Error>>(kind, json),
        };
        if now != line {
            changed += &format!("{now}\n");
        }
    }
    assert!(changed.is_empty(), "these are now written as:\n{changed}");
}

#[test]
fn every_variant_is_pinned() {
    let mut names = Vec::new();
    macro_rules! collect {
        ($($kind:ty)*) => { $(names.extend(variants::variants::<$kind>());)* };
    }
    collect!(
        Role Request Credential Method MethodChange Target WhichCode Reply Event State AddOutcome
        Error KeyringError SyncRequest Remote SyncReply PhoneFile SyncError TokenRequest BadToken
        TokenError BackupError TpmError MethodError flauth_otp::Kind flauth_otp::Algorithm flauth_otp::AccountError
    );
    assert!(names.contains(&"Stop"));
    names.retain(|name| !FRAMES.contains(&format!("\"{name}\"")));
    assert_eq!(names, [""; 0], "add a line for each to v1.frames");
}

//! Each release gets its own bytes, and nothing that it cannot decode.
#![cfg(test)]

#[path = "../../proto/tests/variants/mod.rs"]
mod variants;

use data_encoding::HEXLOWER;
use flauth_common::{
    Edit, Error, Extras, KeyringError, Reply, Request, Target, Warning, Worded,
    edge::{Answer, Dialect},
    frame::FrameError,
    sync::{Report, SyncError, SyncReply},
    tpm::{TpmError, TpmStatus},
};
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};
use serde_json::{Value, json};

const FRAMES: [&str; 2] =
    [include_str!("../../proto/tests/v1.frames"), include_str!("b8eabf5.frames")];
const WARNINGS: &str = include_str!("warnings.jsonl");
const FIRST: Dialect = Dialect::POSITIONAL;
const NAMED: Dialect = Dialect::NAMED;

/// The body and the JSON of each recorded message of this kind.
fn recorded(kind: &str) -> Vec<(Vec<u8>, &'static str)> {
    let lines = FRAMES.iter().flat_map(|file| file.lines());
    let found =
        lines.filter_map(|line| line.strip_prefix(kind)?.strip_prefix(' ')?.split_once(' '));
    let found: Vec<_> = found
        .map(|(hex, json)| (HEXLOWER.decode(hex.as_bytes()).unwrap()[4..].to_vec(), json))
        .collect();
    assert!(found.len() > 40);
    found
}

fn second() -> Dialect {
    let mut dialect = FIRST;
    assert_eq!(dialect.read_request(&[128, 7]), Some(Request::Ping));
    dialect
}

fn request_body(dialect: Dialect, request: &Request) -> Result<Vec<u8>, FrameError> {
    let mut frames = Vec::new();
    dialect.write_request(request, &mut frames).map(|()| frames.split_off(4))
}

fn answer_body(dialect: Dialect, answer: Answer) -> Vec<u8> {
    let mut frames = vec![7; 3];
    dialect.write_answer(answer, &mut frames).unwrap();
    frames.split_off(7)
}

fn as_received(dialect: Dialect, answer: Answer) -> Answer {
    Dialect::read_answer(&answer_body(dialect, answer)).unwrap().0
}

/// A message of the named form, as a later release might write it.
fn named(message: &Value) -> Vec<u8> {
    [vec![129], rmp_serde::to_vec(message).unwrap()].concat()
}

fn sample_reply(kind: &str) -> Value {
    let samples = recorded("Answer")
        .into_iter()
        .map(|(_, json)| serde_json::from_str::<Value>(json).unwrap());
    samples.map(|json| json["Ok"].clone()).find(|reply| reply.get(kind).is_some()).unwrap()
}

#[test]
fn every_released_request_is_read_and_written_with_its_bytes_and_its_names() {
    for (body, json) in recorded("Request") {
        let request = { FIRST }.read_request(&body).expect(json);
        assert_eq!(request, serde_json::from_str(json).expect(json));
        assert_eq!(request_body(FIRST, &request).unwrap(), body, "{json}");
        let mut dialect = FIRST;
        assert_eq!(dialect.read_request(&request_body(NAMED, &request).unwrap()), Some(request));
        assert_eq!(dialect, NAMED);
    }
}

#[test]
fn every_released_reply_is_read_and_written_with_its_bytes_and_its_names() {
    for (body, json) in recorded("Answer") {
        let (answer, dialect) = Dialect::read_answer(&body).expect(json);
        assert_eq!((&answer, dialect), (&serde_json::from_str(json).expect(json), FIRST));
        assert_eq!(as_received(NAMED, answer.clone()), answer);
        if answer.is_ok() {
            assert_eq!(answer_body(second(), answer), body, "{json}");
        }
    }
}

#[test]
fn each_release_gets_the_errors_that_it_knows_as_they_are_and_the_rest_as_words() {
    // These are how many variants the release has of `Error`, and of `SyncError`, its number 27.
    // The second has 8 of `BackupError`, number 30, and 16 of `TpmError`, numbers 31 and 32.
    for (dialect, errors, sync_errors) in [(FIRST, 30, 28), (second(), 33, 35)] {
        let knows = |body: &[u8]| {
            body[1] < errors
                && match body[1] {
                    27 => body[2] < sync_errors,
                    30 => body[2] < 8,
                    31 | 32 => body[2] < 16,
                    _ => true,
                }
        };
        let mut changed = 0;
        for (body, json) in recorded("Answer") {
            let Err(error) = Dialect::read_answer(&body).unwrap().0 else { continue };
            let sent = answer_body(dialect, Err(error.clone()));
            assert!(knows(&sent) && (sent == body) == knows(&body), "{json}");
            let received = Dialect::read_answer(&sent).unwrap().0.unwrap_err();
            assert_eq!(received.to_string(), error.to_string());
            assert!(
                !matches!(error, Error::Method(_))
                    || matches!(received, Error::MethodNotApplicable { .. })
            );
            changed += usize::from(sent != body);
        }
        assert!(changed > 10, "{changed}");
    }
}

#[test]
fn so_it_is_with_an_error_inside_a_reply() {
    let report = |problems| Ok(SyncReply::Report(Report { problems, ..Report::default() }).into());
    let words = |error: SyncError| SyncError::BadSetting { reason: error.to_string() };
    let (known, later, latest) =
        (SyncError::TimedOut, SyncError::RemoteUnknown, SyncError::BadProxy);
    let all = report(vec![known.clone(), later.clone(), latest.clone()]);
    assert_eq!(
        as_received(FIRST, all.clone()),
        report(vec![known.clone(), words(later.clone()), words(latest.clone())])
    );
    assert_eq!(as_received(second(), all), report(vec![known, later, words(latest)]));

    let chip = TpmStatus { trouble: Some(TpmError::Busy), ..TpmStatus::default() };
    let refusal = as_received(FIRST, Ok(chip.into())).unwrap_err();
    assert_eq!(refusal.to_string(), Error::Tpm(TpmError::Busy).to_string());
}

#[test]
fn an_old_client_gets_warnings_as_words_and_accounts_without_their_extras() {
    let Reply::Status(mut status) = serde_json::from_value(sample_reply("Status")).unwrap() else {
        panic!()
    };
    (status.warnings, status.has_sync) = (vec![Warning::SyncOverdue.into()], Some(true));
    assert_eq!(as_received(NAMED, Ok(status.clone().into())), Ok(status.clone().into()));
    let received = as_received(second(), Ok(status.clone().into()));
    (status.warnings, status.has_sync) =
        (vec![Worded::Plain(Warning::SyncOverdue.to_string())], None);
    assert_eq!(received, Ok(status.into()));

    let old: Reply = serde_json::from_value(sample_reply("Account")).unwrap();
    let Reply::Account(mut account) = old.clone() else { panic!() };
    account.extras = Extras { added: Some(7), icon: Some("github".into()) };
    assert_eq!(as_received(NAMED, Ok(account.clone().into())), Ok(account.clone().into()));
    assert_eq!(as_received(FIRST, Ok(account.into())), Ok(old));
}

#[test]
fn an_old_daemons_warnings_that_change_what_a_client_does_get_their_causes_back() {
    let Reply::Status(mut status) = serde_json::from_value(sample_reply("Status")).unwrap() else {
        panic!()
    };
    let path = "/a/lock.json".to_owned();
    let warnings = [Warning::FewTpmTries { left: 4 }, Warning::LockoutAfterDamage { path }];
    status.warnings = warnings.map(Worded::from).into();
    assert_eq!(as_received(second(), Ok(status.clone().into())), Ok(status.into()));
}

#[test]
fn no_daemon_gets_half_of_a_request() {
    let edit = Edit { icon: Some("github".into()), ..Edit::default() };
    let request = Request::Edit { target: Target::Query("a".into()), edit };
    assert!(matches!(request_body(FIRST, &request), Err(FrameError::Malformed)));

    let read = |message: Value| { FIRST }.read_request(&named(&message));
    let edit = |edit| json!({ "Edit": { "target": { "Query": "a" }, "edit": edit } });
    assert_eq!(read(edit(json!({ "icon": "github" }))), Some(request));
    assert_eq!(read(edit(json!({ "icon": "github", "colour": "red" }))), None);
    assert_eq!(read(json!({ "List": { "query": "", "newest_first": true } })), None);
    assert_eq!(read(json!("Dance")), None);
    assert!(read(json!({ "Tpm": { "Status": { "asks_chip": true } } })).is_some());
    assert_eq!(read(json!({ "Tpm": { "Status": { "asks_chip": true, "twice": true } } })), None);
}

#[test]
fn what_a_later_daemon_adds_is_passed_over_or_shown_as_its_words() {
    let read = |answer: Value, words: &[&str]| {
        Dialect::read_answer(&named(&json!({ "answer": answer, "words": words }))).map(|it| it.0)
    };
    let newer = Err(Error::Newer { words: "the moon is late".into() });
    assert_eq!(
        read(json!({ "Err": { "Sync": "MoonIsLate" } }), &["the moon is late"]).unwrap(),
        newer
    );
    let mut diagnosis = sample_reply("Diagnosis");
    diagnosis["Diagnosis"]["keyring"] = json!({ "Err": "MoonIsLate" });
    assert_eq!(read(json!({ "Ok": diagnosis }), &["the moon is late"]).unwrap(), newer);
    assert!(read(json!({ "Ok": { "Moon": 1 } }), &[]).is_err());

    let mut status = sample_reply("Status");
    status["Status"]["moon"] = json!("late");
    status["Status"]["warnings"] =
        json!([{ "cause": { "Moon": 1 }, "words": "a" }, { "cause": "SyncOverdue", "words": "b" }]);
    let Ok(Reply::Status(status)) = read(json!({ "Ok": status }), &[]).unwrap() else { panic!() };
    assert_eq!(status.warnings[0], Worded::Newer { words: "a".into() });
    assert_eq!(Vec::from_iter(status.known_warnings()), [&Warning::SyncOverdue]);
}

#[test]
fn a_named_answer_has_the_words_of_the_errors_in_it() {
    let Reply::Diagnosis(mut found) = serde_json::from_value(sample_reply("Diagnosis")).unwrap()
    else {
        panic!()
    };
    found.keyring = Err(KeyringError::Silent);
    for answer in [Ok(found.into()), Err(KeyringError::Silent.into())] {
        let sent: Value = rmp_serde::from_slice(&answer_body(NAMED, answer)[1..]).unwrap();
        assert_eq!(sent["words"], json!([Error::Keyring(KeyringError::Silent).to_string()]));
    }
}

#[test]
fn every_warning_keeps_its_names() {
    for json in WARNINGS.lines() {
        let warning: Warning = serde_json::from_str(json).expect(json);
        assert_eq!(serde_json::to_string(&warning).unwrap(), json);
        let sent = rmp_serde::to_vec_named(&Worded::from(warning.clone())).unwrap();
        assert_eq!(
            rmp_serde::from_slice::<Worded<Warning>>(&sent).unwrap().cause(),
            Some(&warning)
        );
    }
    let mut names = variants::variants::<Warning>();
    names.retain(|name| !WARNINGS.contains(&format!("\"{name}\"")));
    assert_eq!(names, [""; 0], "add a line for each to warnings.jsonl");
}

#[test]
fn a_deep_message_does_not_overflow_the_stack() {
    let start = named(&json!({ "Add": { "accounts": [{ "details": { "x": 0 } }] } }));
    for nesting in [&[0x91][..], &[0x81, 0xa1, b'x']] {
        let body = [&start[..start.len() - 1], &nesting.repeat(100_000)].concat();
        assert_eq!({ FIRST }.read_request(&body), None);
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(25), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_request_is_refused_or_read_as_one_that_can_be_written(
        sample: prop::sample::Index, place: prop::sample::Index, byte: u8, is_named: bool,
    ) {
        let mut body = sample.get(&recorded("Request")).0.clone();
        if is_named {
            body = request_body(NAMED, &{ FIRST }.read_request(&body).unwrap()).unwrap();
        }
        *place.get_mut(&mut body) = byte;
        if let Some(request) = { FIRST }.read_request(&body) {
            prop_assert_eq!({ FIRST }.read_request(&request_body(NAMED, &request).unwrap()), Some(request));
        }
    }
}

//! The owner's accounts and their codes.

use flauth_otp::{Account, AccountError, Algorithm, Details, Kind, Params, uri};
use flauth_proto::{
    AccountId, AccountInfo, AddOutcome, Code, Edit, Error, ParamsEdit, Preview, Request, Target,
    Validity, WhichCode, log::Log,
};

use super::client::{Client, get, passphrase, start};
use crate::{
    home::Home,
    release_1d29b16::{DOOR, DOOR_CODES, FINCH, FINCH_CODE, FINCH_NEXT_CODE, FINCH_PERIOD, WREN},
};

/// The steps share one vault, because each new one costs a key derivation.
#[test]
fn an_owner_manages_accounts() {
    let home = Home::new();
    let (_daemon, mut owner) = start(&home);
    owner.init();
    let (door, finch) = (owner.add(DOOR), owner.add(FINCH));
    try_adding(&mut owner, finch);
    find(&mut owner, door, finch);
    take_codes(&mut owner, door, finch);
    edit(&mut owner, door);
    reorder_and_remove(&mut owner, door, finch);
    export(&mut owner);
    read_the_log(&mut owner, finch);
}

fn try_adding(owner: &mut Client, finch: AccountId) {
    let [new, known, mut bad] = [WREN, FINCH, WREN].map(|uri| uri::parse(uri).unwrap());
    bad.params.digits = 0;
    let outcomes: Vec<AddOutcome> =
        owner.call(Request::Add { accounts: vec![new, known, bad], dry_run: true });
    assert!(matches!(outcomes[0], AddOutcome::Added { same_secret_as: None, .. }), "{outcomes:?}");
    let duplicate = AddOutcome::Duplicate { id: finch, label: "Finch:ana".into() };
    assert_eq!(outcomes[1..], [duplicate, AddOutcome::Refused(AccountError::BadDigits)]);
    assert_eq!(owner.labels(), ["Door:ana", "Finch:ana"]);
}

fn find(owner: &mut Client, door: AccountId, finch: AccountId) {
    let found: Vec<AccountInfo> = owner.call(Request::List { query: "FIN".into() });
    let params =
        Params { kind: Kind::Totp { period: FINCH_PERIOD }, algorithm: Algorithm::Sha1, digits: 6 };
    assert_eq!(found, [AccountInfo { id: finch, details: Details::named("Finch", "ana"), params }]);

    let ask = |query: &str| Request::Get {
        target: Target::Query(query.into()),
        which: WhichCode::Current,
    };
    assert_eq!(owner.refusal(ask("nobody")), Error::NoMatch);
    let error = owner.refusal(ask("ana"));
    let Error::Ambiguous { candidates } = error else { panic!("{error:?}") };
    assert_eq!(candidates.iter().map(|account| account.id).collect::<Vec<_>>(), [door, finch]);
}

fn take_codes(owner: &mut Client, door: AccountId, finch: AccountId) {
    for (counter, expected) in (1..).zip(DOOR_CODES) {
        let Code { account, code, validity } = owner.call(get(door));
        assert_eq!((code.expose(), validity), (expected, None));
        assert_eq!(account.params.kind, Kind::Hotp { counter });
    }
    let ask = |id, which| Request::Get { target: Target::Id(id), which };
    assert_eq!(owner.refusal(ask(door, WhichCode::Next)), Error::NotTimeBased);

    let validity = Validity { from: 0, until: FINCH_PERIOD };
    let fresh: Code = owner.call(ask(finch, WhichCode::Fresh));
    assert_eq!((fresh.code.expose(), fresh.validity), (FINCH_CODE, Some(validity)));
    let served = Error::AlreadyServed { until: FINCH_PERIOD };
    assert_eq!(owner.refusal(ask(finch, WhichCode::Fresh)), served);
    assert_eq!(owner.call::<Code>(ask(finch, WhichCode::Next)).code.expose(), FINCH_NEXT_CODE);

    let previews: Vec<Preview> = owner.call(Request::Preview { ids: vec![door, finch] });
    let (current, next) = (FINCH_CODE.into(), FINCH_NEXT_CODE.into());
    assert_eq!(previews, [Preview { id: finch, current, next, validity }]);
}

fn edit(owner: &mut Client, door: AccountId) {
    let edit = Edit {
        issuer: Some("Gate".into()),
        name: Some("zoë".into()),
        groups: Some(vec!["work".into()]),
        note: Some("side entrance".into()),
        favourite: Some(true),
        add_sites: vec!["gate.test".into()],
        remove_sites: Vec::new(),
        params: Some(ParamsEdit {
            credential: passphrase(),
            kind: Some(Kind::Hotp { counter: 1 }),
            algorithm: Some(Algorithm::Sha1),
            digits: Some(8),
        }),
    };
    let edited: AccountInfo = owner.call(Request::Edit { target: Target::Id(door), edit });
    let details = Details {
        issuer: "Gate".into(),
        name: "zoë".into(),
        groups: vec!["work".into()],
        note: "side entrance".into(),
        favourite: true,
        sites: vec!["gate.test".into()],
    };
    assert_eq!(edited.details, details);
    assert_eq!(owner.call::<Code>(get(door)).code.expose(), "94287082");

    let change = |edit| Request::Edit { target: Target::Id(door), edit };
    let undo = Edit { favourite: Some(false), remove_sites: details.sites, ..Edit::default() };
    let Details { favourite, sites, .. } = owner.call::<AccountInfo>(change(undo)).details;
    assert_eq!((favourite, sites), (false, Vec::new()));
    let long_note = Edit { note: Some("n".repeat(1 << 20)), ..Edit::default() };
    assert_eq!(owner.refusal(change(long_note)), Error::Account(AccountError::NoteTooLong));
}

fn reorder_and_remove(owner: &mut Client, door: AccountId, finch: AccountId) {
    owner.call::<AccountInfo>(Request::Move { target: Target::Id(finch), position: 0 });
    assert_eq!(owner.labels(), ["Finch:ana", "Gate:zoë"]);

    let trash = || Request::ListTrash { query: String::new() };
    let removed: AccountInfo = owner.call(Request::Remove { target: Target::Id(door) });
    assert_eq!(owner.labels(), ["Finch:ana"]);
    assert_eq!(owner.call::<Vec<AccountInfo>>(trash()), [removed]);
    owner.call::<AccountInfo>(Request::Restore { target: Target::Query("gate".into()) });
    assert_eq!(owner.labels(), ["Finch:ana", "Gate:zoë"]);

    let removed: AccountInfo = owner.call(Request::Remove { target: Target::Id(door) });
    let empty = Request::EmptyTrash { credential: passphrase(), ids: vec![door] };
    assert_eq!(owner.call::<Vec<AccountInfo>>(empty), [removed]);
    assert_eq!(owner.call::<Vec<AccountInfo>>(trash()), []);
}

fn export(owner: &mut Client) {
    let all: Vec<Account> = owner.call(Request::Export { credential: passphrase(), target: None });
    assert_eq!(all, [uri::parse(FINCH).unwrap()]);
    assert_eq!(all[0].secret.expose(), b"Hello!\xde\xad\xbe\xef");
    assert_eq!(all[0].code_at(FINCH_PERIOD).unwrap().expose(), FINCH_NEXT_CODE);
}

fn read_the_log(owner: &mut Client, finch: AccountId) {
    let Log { entries, labels } = owner.call(Request::Log { since: 0 });
    let kinds =
        ["add", "code", "codes_shown", "edit", "reorder", "remove", "restore", "destroy", "export"];
    for kind in kinds {
        assert!(entries.iter().any(|entry| entry.event == kind), "no {kind} in {entries:?}");
    }
    let export = entries.iter().find(|entry| entry.event == "export").unwrap();
    assert_eq!((&export.accounts[..], export.count), (&[finch][..], 1));
    assert_eq!(labels, [(finch, "Finch:ana".to_owned())]);
    assert_eq!(owner.call::<Log>(Request::Log { since: FINCH_PERIOD }).entries, []);
}

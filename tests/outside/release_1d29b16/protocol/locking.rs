//! The ways in, the lock, and the events that tell of them.

use std::time::Duration;

use flauth_proto::{
    Credential, Error, Event, Generation, KeyringError, Method, MethodChange, Methods, NewKeys,
    Request, Role, State, Status, Unlocked, log::Log,
};

use super::client::{Client, get, passphrase, start};
use crate::{
    home::{Home, PASSPHRASE, wait_until},
    release_1d29b16::DOOR,
};

const BY_PASSPHRASE: Methods =
    Methods { pin: false, passphrase: true, no_pin: false, fingerprint: false };

fn unlock(credential: Credential) -> Request {
    Request::Unlock { credential }
}

fn guess() -> Request {
    unlock(Credential::Typed("not the passphrase".into()))
}

#[test]
fn no_vault_is_made_with_an_unfit_method() {
    let home = Home::new();
    let (_daemon, mut owner) = start(&home);
    let mut init = |method| owner.refusal(Request::Init { method });
    assert_eq!(init(Method::Pin("12".into())), Error::WeakPin);
    assert_eq!(init(Method::Passphrase("short".into())), Error::WeakPassphrase);
    let error = init(Method::NoPin);
    assert!(matches!(error, Error::Keyring(KeyringError::Unavailable { .. })), "{error:?}");
    assert_eq!(owner.refusal(Request::List { query: String::new() }), Error::NoVault);
}

#[test]
fn a_subscriber_follows_the_lock() {
    let home = Home::new();
    let (_daemon, mut owner) = start(&home);
    let mut subscriber = Client::connect(&home, Role::Owner);
    assert_eq!(subscriber.call::<Status>(Request::Subscribe).state, State::Uninitialized);

    assert_eq!(owner.init().methods, BY_PASSPHRASE);
    subscriber.wait_for(Event::Unlocked);
    let again = Request::Init { method: Method::Passphrase(PASSPHRASE.into()) };
    assert_eq!(owner.refusal(again), Error::VaultExists);
    let door = owner.add(DOOR);
    subscriber.wait_for(Event::AccountsChanged);

    owner.call::<()>(Request::Lock);
    subscriber.wait_for(Event::Locked);
    assert_eq!(owner.status().state, State::Locked);
    assert_eq!(owner.refusal(get(door)), Error::Locked);

    let wrong = Error::WrongPin { methods: BY_PASSPHRASE, attempts_left: 4, retry_in: None };
    assert_eq!(owner.refusal(guess()), wrong);
    subscriber.wait_for(Event::StatusChanged);
    assert_eq!(owner.call::<Unlocked>(unlock(passphrase())), Unlocked { failed_tries: 1 });
    subscriber.wait_for(Event::Unlocked);

    assert!(owner.status().locks_in.is_some());
    owner.call::<()>(Request::Foreground { active: true });
    assert_eq!(owner.status().locks_in, None);
    owner.call::<()>(Request::Foreground { active: false });
    assert!(owner.status().locks_in.is_some());
}

#[test]
fn the_recovery_key_ends_a_lockout_and_sets_new_keys() {
    let home = Home::new();
    let config = "[lock]\ngrace = '1h'\n[lockout]\nattempts = 1\nduration = '1h'";
    home.write("flauth/config.toml", config);
    let (_daemon, mut owner) = start(&home);
    let recovery = Credential::Recovery(owner.init().recovery_key);

    let error = owner.refusal(guess());
    assert!(matches!(error, Error::WrongPin { retry_in: Some(_), .. }), "{error:?}");
    let error = owner.refusal(unlock(passphrase()));
    assert!(matches!(error, Error::LockedOut { .. }), "{error:?}");
    assert_eq!(owner.status().state, State::LockedOut);
    owner.call::<Unlocked>(unlock(recovery.clone()));

    let change = MethodChange::Set(Method::Passphrase("another passphrase".into()));
    let methods: Methods =
        owner.call(Request::ChangeMethod { credential: recovery.clone(), change });
    assert_eq!(methods, BY_PASSPHRASE);
    let credential = Credential::Typed("another passphrase".into());
    let keys: NewKeys = owner.call(Request::Rekey { credential });
    assert_eq!(owner.refusal(unlock(recovery)), Error::WrongRecoveryKey);
    owner.call::<Unlocked>(unlock(Credential::Recovery(keys.recovery_key)));

    let Log { entries, .. } = owner.call(Request::Log { since: 0 });
    for kind in ["failed_try", "lockout", "lock", "unlock", "keys_changed"] {
        assert!(entries.iter().any(|entry| entry.event == kind), "no {kind} in {entries:?}");
    }
}

#[test]
fn a_damaged_vault_is_restored() {
    let home = Home::new();
    let (daemon, mut owner) = start(&home);
    let recovery = Credential::Recovery(owner.init().recovery_key);
    owner.add(DOOR);
    assert_eq!(owner.refusal(Request::RestoreVault), Error::VaultSound);
    owner.call::<()>(Request::Stop);
    daemon.exits(0);

    home.write("flauth/vault", "damaged");
    let (_daemon, mut owner) = start(&home);
    let error = owner.refusal(unlock(recovery.clone()));
    let Error::VaultDamaged { restorable: Some(offered) } = error else { panic!("{error:?}") };
    assert_eq!(owner.call::<Generation>(Request::RestoreVault), offered);
    owner.call::<Unlocked>(unlock(recovery));
    assert_eq!(owner.labels(), ["Door:ana"]);
}

#[test]
fn every_config_key_takes_effect() {
    let home = Home::new();
    let config = "[lock]\ngrace = '2h'\nview_idle = '1s'\n\
                  [lockout]\nattempts = 1\nduration = 1\nescalate = false\n\
                  [clipboard]\nclear_after = 0\n";
    home.write("flauth/config.toml", config);
    let (_daemon, mut owner) = start(&home);
    owner.init();
    let status = owner.status();
    assert!(status.locks_in > Some(Duration::from_secs(3600)), "{status:?}");
    assert_eq!((status.attempts_left, status.clear_clipboard_after), (1, Duration::ZERO));

    // The default of five minutes would outlast the wait.
    owner.call::<()>(Request::Foreground { active: true });
    wait_until("the view to count as idle", || owner.status().locks_in.is_some());

    // Escalation would double the second lockout. On a busy machine, one is over before the answer.
    for _ in 0..2 {
        wait_until("the lockout to end", || owner.status().state != State::LockedOut);
        let error = owner.refusal(guess());
        let Error::WrongPin { retry_in, .. } = error else { panic!("{error:?}") };
        assert!(retry_in.is_none_or(|wait| wait <= Duration::from_secs(1)), "{retry_in:?}");
    }
}

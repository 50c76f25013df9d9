use flauth_common::{Error, State, Validity};

use super::{Effect::*, *};
use crate::shared::samples::{accounts, id};

const PIN: Methods = Methods { pin: true, passphrase: false, no_pin: false, fingerprint: false };
const ACCOUNTS: [&str; 4] = ["Wren", "*Owl", "#Door", "#Dome"];
const UNIX_SECONDS: u64 = 1000;
const ENTER: Input = Input::Entered { with_shift: false };

/// A picker that can type and has the focus, with a clock that only `wait` moves.
struct Rig {
    picker: Picker,
    now: Instant,
}

impl Rig {
    fn locked(methods: Methods) -> (Self, Vec<Effect>) {
        let mut rig = Self { picker: Picker::new(true), now: Instant::now() };
        rig.take(Input::Focused(true));
        let effects = rig.take(changed(status(State::Locked, methods)));
        (rig, effects)
    }

    fn open() -> Self {
        let mut rig = Self { picker: Picker::new(true), now: Instant::now() };
        rig.take(Input::Focused(true));
        rig.take(opened());
        rig
    }

    fn checking() -> Self {
        let (mut rig, _) = Self::locked(PIN);
        assert_eq!(rig.submit("4711"), [Unlock(Credential::Typed("4711".into()), PIN)]);
        rig
    }

    fn fetching() -> Self {
        let mut rig = Self::open();
        assert_eq!(rig.take(ENTER), [Fetch(id("Owl"), SUBMITTING_TIME)]);
        rig
    }

    fn take(&mut self, input: Input) -> Vec<Effect> {
        self.picker.take(input, self.now, UNIX_SECONDS)
    }

    fn submit(&mut self, typed: &str) -> Vec<Effect> {
        self.take(Input::Submitted(typed.into()))
    }

    fn search(&mut self, query: &str) {
        self.take(Input::Searched(query.into()));
    }

    fn wait(&mut self, time: Duration) {
        self.now += time;
    }
}

fn status(state: State, methods: Methods) -> Status {
    Status {
        state,
        pid: 1,
        methods,
        attempts_left: 5,
        locks_in: None,
        retry_in: None,
        clear_clipboard_after: Duration::ZERO,
        warnings: Vec::new(),
        has_backups: None,
        after_last_try: None,
        has_sync: None,
    }
}

fn changed(status: Status) -> Input {
    Input::Changed(Snapshot::Running { status, accounts: accounts(&ACCOUNTS) }, Ranks::default())
}

fn opened() -> Input {
    changed(status(State::Unlocked, PIN))
}

fn code_until(until: u64) -> Box<Code> {
    let validity = Some(Validity { from: until - 30, until });
    Box::new(Code {
        account: accounts(&["Owl"])[0].clone(),
        code: "123456".into(),
        validity,
        warning: None,
    })
}

fn code() -> Box<Code> {
    code_until(UNIX_SECONDS + 20)
}

fn ready(code: Box<Code>) -> Input {
    Input::Fetched(Ok(Fetched::Ready(code)))
}

fn wrong_pin() -> Input {
    Input::Verdict(Err(Error::WrongPin { methods: PIN, attempts_left: 4, retry_in: None }.into()))
}

#[test]
fn the_account_used_last_comes_first_and_then_the_favourites() {
    let (mut rig, status) = (Rig::open(), status(State::Unlocked, PIN));
    let ranks = Ranks::new([(id("Door"), 1), (id("Dome"), 2)].into());
    rig.take(Input::Changed(Snapshot::Running { status, accounts: accounts(&ACCOUNTS) }, ranks));
    let order = [0, 1, 2, 3].map(|at| rig.picker.listing.at(at).unwrap().details.issuer.as_str());
    assert_eq!(order, ["Dome", "Door", "Owl", "Wren"]);
    // The selection has stayed on its account.
    assert_eq!(rig.take(ENTER), [Fetch(id("Owl"), SUBMITTING_TIME)]);
}

#[test]
fn enter_types_the_code_and_shift_enter_copies_it_before_the_picker_closes() {
    assert_eq!(Rig::fetching().take(ready(code())), [Type(code())]);

    let mut rig = Rig::open();
    assert_eq!(
        rig.take(Input::Entered { with_shift: true }),
        [Fetch(id("Owl"), text::CARRYING_TIME)]
    );
    assert_eq!(rig.take(ready(code())), [Copy(code())]);
    assert_eq!(rig.take(Input::Copied(Ok(()))), [Close { has_copied: true }]);
}

#[test]
fn a_copy_that_fails_leaves_the_picker_up_to_say_so() {
    let mut rig = Rig::fetching();
    rig.picker.can_type = false;
    assert_eq!(rig.take(ready(code())), [Copy(code())]);
    assert_eq!(rig.take(Input::Copied(Err(Trouble::new("No.")))), []);
    assert!(matches!(rig.picker.stage, Stage::Searching) && rig.picker.trouble.is_some());
}

#[test]
fn nothing_is_typed_while_enter_is_down_nor_once_the_code_has_ended() {
    let mut rig = Rig::fetching();
    rig.take(Input::EnterIsDown(true));
    assert_eq!(rig.take(ready(code_until(UNIX_SECONDS))), []);
    assert_eq!(rig.take(Input::EnterIsDown(false)), [Fetch(id("Owl"), SUBMITTING_TIME)]);
    assert_eq!(rig.take(ready(code())), [Type(code())]);
}

#[test]
fn a_code_near_its_end_is_waited_out() {
    let (mut rig, second) = (Rig::fetching(), Duration::from_secs(1));
    rig.take(Input::Fetched(Ok(Fetched::EndsIn(2 * second))));
    rig.wait(second);
    assert_eq!((rig.take(Input::Tick), rig.picker.countdown(rig.now)), (vec![], Some(second)));
    rig.wait(second);
    assert_eq!(rig.take(Input::Tick), [Fetch(id("Owl"), SUBMITTING_TIME)]);
}

#[test]
fn letters_and_enter_typed_during_the_unlock_choose_the_account() {
    let mut rig = Rig::checking();
    rig.search("wre");
    assert_eq!(rig.take(ENTER), []);
    assert_eq!(rig.take(opened()), [HoldVaultOpen, Fetch(id("Wren"), SUBMITTING_TIME)]);
}

#[test]
fn an_enter_from_before_the_list_was_read_takes_no_guess_at_a_hotp_code() {
    for (query, wanted) in [("", None), ("do", None), ("door", Some("Door"))] {
        let mut rig = Rig::checking();
        rig.search(query);
        rig.take(ENTER);
        let mut effects = rig.take(opened());
        effects.extend(rig.take(ENTER));
        effects.retain(|effect| *effect != HoldVaultOpen);
        assert_eq!(
            effects,
            Vec::from_iter(wanted.map(|it| Fetch(id(it), SUBMITTING_TIME))),
            "{query}"
        );
    }
    let mut rig = Rig::checking();
    rig.take(opened());
    rig.wait(READING_TIME);
    assert_eq!(rig.take(ENTER), [Fetch(id("Owl"), SUBMITTING_TIME)]);
}

#[test]
fn what_cannot_be_the_pin_costs_no_try() {
    let (mut rig, _) = Rig::locked(PIN);
    assert_eq!(rig.submit("github"), []);
    assert_eq!(rig.picker.trouble, Some(Trouble::new("A PIN has only digits.")));

    let mut rig = Rig::checking();
    rig.take(wrong_pin());
    assert_eq!(rig.submit("12"), []);
    assert_eq!(rig.picker.trouble, Some(Trouble::new("Wrong PIN. 4 tries left.")));
    assert_eq!(rig.submit("1234").len(), 1);
}

#[test]
fn a_wrong_pin_drops_the_choice_that_was_typed_after_it() {
    let mut rig = Rig::checking();
    rig.search("wren");
    rig.take(ENTER);
    rig.take(wrong_pin());
    assert_eq!(rig.take(opened()), [StartSearch, HoldVaultOpen]);
}

#[test]
fn a_lockout_counts_down_and_takes_no_pin() {
    let (mut rig, _) = Rig::locked(PIN);
    rig.take(changed(Status {
        retry_in: Some(Duration::from_secs(30)),
        ..status(State::LockedOut, PIN)
    }));
    rig.wait(Duration::from_secs(10));
    assert_eq!(
        (rig.submit("4711"), rig.picker.countdown(rig.now)),
        (vec![], Some(Duration::from_secs(20)))
    );
}

#[test]
fn a_vault_with_no_pin_opens_unasked_but_not_again_after_a_lock() {
    let methods = Methods { no_pin: true, ..Methods::default() };
    let (mut rig, effects) = Rig::locked(methods);
    assert_eq!(effects, [StartSearch, Unlock(Credential::Device, methods)]);
    rig.take(changed(status(State::Unlocked, methods)));
    assert_eq!(rig.take(changed(status(State::Locked, methods))), []);
    assert_eq!(rig.picker.listing.count(), 0);
    assert_eq!(rig.take(ENTER), [Unlock(Credential::Device, methods)]);
}

#[test]
fn the_reader_waits_until_a_pin_is_typed() {
    let methods = Methods { fingerprint: true, ..PIN };
    let (mut rig, effects) = Rig::locked(methods);
    assert_eq!(effects, [StartFinger(status(State::Locked, methods)), ReadyKeyring(methods)]);
    assert_eq!(rig.submit(""), []);
    assert_eq!(rig.submit("4711")[0], StopFinger);
}

#[test]
fn losing_the_focus_closes_the_picker_unless_the_keyring_has_taken_it() {
    let (mut rig, _) = Rig::locked(PIN);
    rig.take(Input::KeyringAsks(true));
    assert_eq!(rig.take(Input::Focused(false)), [LeaveAfter(Some(FOCUS_BLINK))]);
    assert_eq!(rig.take(Input::StayedUnfocused), []);
    assert_eq!(rig.take(Input::KeyringAsks(false)), [LeaveAfter(Some(FOCUS_LIMIT))]);
    assert_eq!(rig.take(Input::StayedUnfocused), [Close { has_copied: false }]);
    assert_eq!(rig.submit("4711"), []);
}

#[test]
fn a_picker_that_never_gets_the_focus_holds_nothing_open_and_leaves() {
    let mut rig = Rig { picker: Picker::new(true), now: Instant::now() };
    assert_eq!(rig.take(opened()), [StartSearch]);
    assert_eq!(rig.take(Input::Drawn), [LeaveAfter(Some(FOCUS_LIMIT))]);
    assert_eq!((rig.take(Input::Drawn), rig.take(Input::Used)), (vec![], vec![]));
    assert_eq!(rig.take(Input::StayedUnfocused), [Close { has_copied: false }]);
}

#[test]
fn a_code_that_was_taken_is_copied_if_the_focus_has_gone() {
    let mut rig = Rig::fetching();
    rig.take(Input::EnterIsDown(true));
    rig.take(Input::Focused(false));
    assert_eq!(rig.take(Input::StayedUnfocused), [LeaveAfter(Some(FOCUS_BLINK))]);
    assert_eq!(rig.take(ready(code())), [Copy(code())]);
}

#[test]
fn enter_opens_the_window_where_there_is_nothing_to_pick() {
    let (mut rig, _) = Rig::locked(PIN);
    rig.take(changed(status(State::Uninitialized, Methods::default())));
    assert_eq!(rig.take(ENTER), [OpenWindow]);

    let mut rig = Rig::open();
    rig.search("nobody");
    assert_eq!(rig.take(ENTER), []);
}

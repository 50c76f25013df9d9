//! Machines are simulated with the vault's own operations, so every state here can really occur.

use flauth_common::Edit;
use flauth_otp::{Details, Kind, Params};
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::*;
use crate::vault::sync_data::record::{Body, Stamped};

const HOTP: Params = params(Kind::Hotp { counter: 5 }, 6);
const TOTP: Params = params(Kind::Totp { period: 30 }, 6);
const LONG: Params = params(Kind::Totp { period: 30 }, 8);

const fn params(kind: Kind, digits: u8) -> Params {
    Params { kind, algorithm: flauth_otp::Algorithm::Sha1, digits }
}

fn account(secret: u8, params: Params, name: &str) -> Account {
    let secret = Secret::from_bytes(&[secret; 10]).unwrap();
    Account { details: Details::named("", name), params, secret }
}

#[derive(Clone, Debug)]
enum Step {
    Add(u8, Params),
    FromPhone(u8),
    Rename(usize, &'static str),
    Note(usize, &'static str),
    SetIcon(usize, &'static str),
    SetParams(usize, Params),
    Advance(usize),
    Move(usize, usize),
    Remove(usize),
    Restore(usize),
    EmptyTrash,
}
use Step::*;

impl Holdings {
    /// A step that the vault refuses changes nothing.
    fn step(&mut self, step: Step, now: u64) {
        let pick = |entries: &[Entry], at: usize| {
            at.checked_rem(entries.len()).map(|at| entries[at].id).ok_or(Error::NoMatch)
        };
        let (old, mut new) = (&self.contents, self.contents.clone());
        let listed = |at| pick(&old.accounts, at);
        let done = match step {
            Add(secret, params) => new.add(vec![account(secret, params, "new")], now).map(drop),
            FromPhone(secret) => {
                self.take_from_phone(&[account(secret, TOTP, "phone")], now).unwrap();
                return;
            }
            Rename(at, name) => listed(at).and_then(|id| {
                new.edit(id, Edit { name: Some(name.into()), ..Edit::default() }).map(drop)
            }),
            Note(at, note) => listed(at).and_then(|id| {
                new.edit(id, Edit { note: Some(note.into()), ..Edit::default() }).map(drop)
            }),
            SetIcon(at, icon) => listed(at).and_then(|id| {
                new.edit(id, Edit { icon: Some(icon.into()), ..Edit::default() }).map(drop)
            }),
            SetParams(at, params) => listed(at).and_then(|id| {
                let change = flauth_common::ParamsEdit {
                    credential: flauth_common::Credential::Device,
                    kind: Some(params.kind),
                    algorithm: None,
                    digits: Some(params.digits),
                };
                new.edit(id, Edit { params: Some(change), ..Edit::default() }).map(drop)
            }),
            Advance(at) => listed(at).and_then(|id| new.advance(id).map(drop)),
            Move(at, to) => listed(at).and_then(|id| new.reorder(id, to).map(drop)),
            Remove(at) => listed(at).and_then(|id| new.remove(id).map(drop)),
            Restore(at) => pick(&old.trash, at).and_then(|id| new.restore(id).map(drop)),
            EmptyTrash => {
                new.trash.clear();
                Ok(())
            }
        };
        if done.is_ok() {
            self.marks.note(old, &new.accounts, &new.trash, now);
            self.contents = new;
        }
    }

    fn after(&self, steps: &[Step], now: u64) -> Self {
        let mut machine = self.clone();
        steps.iter().for_each(|step| machine.step(step.clone(), now));
        machine
    }

    fn with(&self, other: &Self) -> Self {
        let mut machine = self.clone();
        machine.merge(other.published()).unwrap();
        machine
    }

    fn listed(&self) -> Vec<Account> {
        self.contents.accounts.iter().map(|entry| entry.account.clone()).collect()
    }

    fn extras(&self) -> Vec<(Option<u64>, Option<&str>)> {
        let extras = self.contents.accounts.iter().map(|entry| &entry.extras.known);
        extras.map(|extras| (extras.added, extras.icon.as_deref())).collect()
    }

    /// What a release that knows no extras makes of another machine's file.
    fn with_as_first_release(&self, other: &Self) -> Self {
        let (mut machine, mut file) = (self.clone(), other.published());
        bodies(&mut file).for_each(|body| body.extras.clear());
        machine.merge(file).unwrap();
        machine
    }

    fn secrets(&self) -> HashSet<Secret> {
        self.entries().map(|entry| entry.account.secret.clone()).collect()
    }
}

fn bodies(file: &mut Replica) -> impl Iterator<Item = &mut Body> {
    file.secrets.values_mut().flatten().filter_map(|record| record.body.as_mut())
}

fn machine(steps: &[Step]) -> Holdings {
    Holdings::default().after(steps, 1000)
}

fn counter(counter: u64) -> Params {
    params(Kind::Hotp { counter }, 6)
}

/// Both list exactly `expected` once each has merged the other.
#[track_caller]
fn assert_meet(a: &Holdings, b: &Holdings, expected: &[Account]) {
    assert_eq!(a.with(b).listed(), expected);
    assert_eq!(b.with(a).listed(), expected);
}

/// Three machines after random edits under random clocks, with random merges between them.
fn machines() -> impl Strategy<Value = [Holdings; 3]> {
    let params = || prop::sample::select(vec![HOTP, counter(2), TOTP, LONG]);
    let text = || prop::sample::select(vec!["a", "b", "c"]);
    let step = prop_oneof![
        3 => (0..4u8, params()).prop_map(|(secret, params)| Add(secret, params)),
        1 => (0..4u8).prop_map(FromPhone),
        2 => (0..6usize, text()).prop_map(|(at, name)| Rename(at, name)),
        1 => (0..6usize, text()).prop_map(|(at, note)| Note(at, note)),
        1 => (0..6usize, params()).prop_map(|(at, params)| SetParams(at, params)),
        2 => (0..6usize, prop::sample::select(vec!["", "a", "b"])).prop_map(|(at, icon)| SetIcon(at, icon)),
        2 => (0..6usize).prop_map(Advance),
        2 => (0..6usize, 0..6usize).prop_map(|(at, to)| Move(at, to)),
        2 => (0..6usize).prop_map(Remove),
        1 => (0..6usize).prop_map(Restore),
        1 => Just(EmptyTrash),
    ];
    let turn = (
        0..3usize,
        step,
        any::<u64>().no_shrink(),
        0..6u64,
        prop::option::weighted(0.3, 0..3usize),
    );
    prop::collection::vec(turn, 0..50).prop_map(|turns| {
        let mut machines: [Holdings; 3] = Default::default();
        for (at, step, id, now, source) in turns {
            let held = machines[at].marks.held.len();
            machines[at].step(step, now);
            // Ids settle ties, so they too come from the seed.
            let Holdings { contents, marks } = &mut machines[at];
            if let Some(added) = contents.accounts.last_mut().filter(|_| marks.held.len() > held) {
                let mark = marks.held.remove(&added.id).unwrap();
                added.id = AccountId(id);
                marks.held.insert(added.id, mark);
            }
            if let Some(source) = source {
                machines[at] = machines[at].with(&machines[source]);
            }
        }
        machines
    })
}

fn joined(a: &Replica, b: &Replica) -> Replica {
    let mut joined = a.clone();
    joined.merge(b.clone());
    joined
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_merge_is_commutative_associative_and_idempotent(machines in machines()) {
        let [a, b, c] = machines.map(|machine| machine.published());
        prop_assert!(a.is_well_formed());
        prop_assert_eq!(joined(&a, &b), joined(&b, &a));
        prop_assert_eq!(joined(&joined(&a, &b), &c), joined(&a, &joined(&b, &c)));
        prop_assert_eq!(joined(&a, &a), a);
    }

    #[test]
    fn machines_converge_and_none_loses_a_secret([a, b, c] in machines()) {
        let before = [&a, &b, &c].map(Holdings::secrets);
        // A second lap, as a machine does not pass on the fields of what it takes for destroyed.
        let lap = |c: &Holdings| c.with(&b.with(&a.with(c)));
        let c = lap(&lap(&c));
        let after = [a.with(&c), b.with(&c), c];
        for (machine, before) in after.iter().zip(before) {
            prop_assert!(machine.secrets().is_superset(&before));
            prop_assert_eq!(machine.listed(), after[2].listed());
            prop_assert_eq!(machine.extras(), after[2].extras());
            prop_assert_eq!(machine.published(), after[2].published());
            prop_assert_eq!(&machine.with(&after[2]).contents, &machine.contents);
        }
        let listed = after[0].listed();
        let series: HashSet<_> = listed.iter().map(|a| (&a.secret, a.params.without_counter())).collect();
        prop_assert_eq!(series.len(), listed.len());
    }

    #[test]
    fn a_release_that_knows_no_extras_erases_none([a, ..] in machines(), at in 0..6usize) {
        let new = a.with(&a);
        let old = Holdings::default().with_as_first_release(&new).after(&[Rename(at, "0")], 9);
        prop_assert!(old.extras().iter().all(|extras| *extras == (None, None)));
        let (merged, upgraded) = (new.with(&old), old.with(&new));
        prop_assert_eq!(merged.extras(), new.extras());
        prop_assert_eq!(upgraded.extras(), new.extras());
    }

    #[test]
    fn an_old_file_undoes_no_edit([a, ..] in machines(), at in 0..6usize, to in 0..6usize) {
        let old = a.with(&a);
        let new = old.after(&[Move(at, to), Rename(to, "0"), Advance(at), Remove(at + 1)], 0);
        prop_assert_eq!(new.with(&old).listed(), new.with(&new).listed());
        let names = |machine: &Holdings| -> Vec<_> {
            machine.contents.accounts.iter().map(|e| (e.id, e.account.details.clone())).collect()
        };
        prop_assert_eq!(names(&new.with(&old)), names(&new));
    }
}

#[test]
fn a_rename_here_and_a_used_code_there_both_count() {
    let base = machine(&[Add(1, HOTP)]);
    let (a, b) =
        (base.after(&[Rename(0, "work")], 2000), base.after(&[Advance(0), Advance(0)], 3000));
    assert_meet(&a, &b, &[account(1, counter(7), "work")]);
}

#[test]
fn the_newest_edit_wins_and_a_clock_in_the_future_does_not_win_for_ever() {
    let base = machine(&[Add(1, TOTP)]);
    let (early, late) = (base.after(&[Rename(0, "z")], 2000), base.after(&[Rename(0, "a")], 3000));
    assert_meet(&early, &late, &[account(1, TOTP, "a")]);
    let future = base.after(&[Rename(0, "z")], u64::MAX / 2);
    let mended = base.with(&future).after(&[Rename(0, "b")], 4000);
    assert_meet(&future, &mended, &[account(1, TOTP, "b")]);
}

#[test]
fn one_account_added_twice_becomes_one_and_keeps_its_id_and_its_later_edits() {
    let (a, b) = (machine(&[Add(1, HOTP)]), machine(&[Add(1, counter(9))]));
    let merged = a.with(&b);
    assert_eq!(merged.contents.accounts[0].id, a.contents.accounts[0].id);
    assert_eq!(b.with(&merged).contents.accounts[0].id, b.contents.accounts[0].id);
    let b = b.after(&[Advance(0), Rename(0, "work")], 2000);
    assert_meet(&merged, &b, &[account(1, counter(10), "work")]);
}

#[test]
fn one_account_added_twice_keeps_both_notes_unless_they_do_not_fit() {
    let noted = |note| machine(&[Add(1, TOTP), Note(0, note)]);
    let note = |machine: Holdings| machine.listed().remove(0).details.note;
    let (a, b) = (noted("recovery: 1111"), noted("work"));
    assert_eq!(note(a.with(&b)), "work\n\nrecovery: 1111");
    assert_eq!(note(b.with(&a.with(&b))), "work\n\nrecovery: 1111");
    assert_eq!(note(noted("a, work").with(&b)), "a, work");
    assert_eq!(note(noted("z".repeat(16 * 1024).leak()).with(&b)).len(), 16 * 1024);
}

#[test]
fn one_secret_with_other_parameters_stays_two_accounts() {
    assert_eq!(machine(&[Add(1, TOTP)]).with(&machine(&[Add(1, LONG)])).listed().len(), 2);
    let both = machine(&[FromPhone(1), Add(1, LONG)]);
    assert_eq!(both.with(&both).listed().len(), 2);
}

#[test]
fn a_counter_can_be_set_back_but_not_past_a_code_that_was_used_meanwhile() {
    let base = machine(&[Add(1, counter(100))]);
    let mended = base.after(&[SetParams(0, counter(3)), Advance(0)], 2000);
    assert_meet(&mended, &base, &[account(1, counter(4), "new")]);
    assert_meet(&mended, &base.after(&[Advance(0)], 0), &[account(1, counter(101), "new")]);
}

#[test]
fn a_mistyped_counter_that_was_mended_takes_no_other_machine_back() {
    let base = machine(&[Add(1, HOTP)]);
    let mended = base.after(&[SetParams(0, counter(5000)), SetParams(0, counter(6))], 2000);
    let busy = base.after(&[Advance(0), Advance(0), Advance(0)], 0);
    let expected = [account(1, counter(8), "new")];
    // Whichever of them syncs first.
    assert_meet(&busy.with(&mended.with(&base)), &mended.with(&base), &expected);
    assert_meet(&mended.with(&busy.with(&base)), &busy.with(&base), &expected);
}

#[test]
fn adding_a_removed_account_again_brings_no_used_code_back() {
    let base = machine(&[Add(1, HOTP)]);
    let again = base.after(&[Remove(0), EmptyTrash, Add(1, HOTP)], 2000);
    assert_meet(&again, &base.after(&[Advance(0)], 0), &[account(1, counter(6), "new")]);
}

#[test]
fn emptying_the_trash_destroys_here_and_only_trashes_elsewhere() {
    let base = machine(&[Add(1, TOTP)]);
    let emptied = base.after(&[Remove(0), EmptyTrash], 2000);
    let other = base.with(&emptied);
    assert_eq!((other.listed().len(), other.contents.trash.len()), (0, 1));

    let emptied = emptied.with(&base).after(&[FromPhone(1)], 3000);
    assert!(emptied.secrets().is_empty());
    let secret = account(1, TOTP, "").secret.to_base32();
    for json in [serde_json::to_string(&emptied.marks), serde_json::to_string(&other.published())] {
        assert!(!json.unwrap().contains(secret.expose()));
    }
    assert_meet(&emptied, &other.after(&[Restore(0)], 0), &[account(1, TOTP, "new")]);
}

#[test]
fn what_was_taken_from_the_phone_yields_to_a_machine_that_knew_better() {
    let hasty = machine(&[FromPhone(1)]);
    assert_meet(&hasty, &machine(&[Add(1, LONG)]), &[account(1, LONG, "new")]);
    assert_meet(&hasty, &machine(&[Add(1, TOTP), Remove(0)]), &[]);
}

#[test]
fn an_unedited_account_costs_the_vault_a_few_dozen_bytes() {
    let machine = Holdings::default().after(&[Add(1, TOTP), Add(2, TOTP)], 1_700_000_000_000);
    assert!(serde_json::to_string(&machine.marks.held).unwrap().len() <= 2 * 45);
}

#[test]
fn an_icon_has_a_stamp_of_its_own_and_can_be_taken_away() {
    let base = machine(&[Add(1, TOTP)]);
    let (a, b) = (base.after(&[SetIcon(0, "github")], 2000), base.after(&[Rename(0, "b")], 3000));
    assert_meet(&a, &b, &[account(1, TOTP, "b")]);
    assert_eq!(b.with(&a).extras(), [(Some(1000), Some("github"))]);
    let cleared = b.with(&a).after(&[SetIcon(0, "")], 1);
    assert_eq!(a.with(&cleared).extras(), [(Some(1000), None)]);
    assert_eq!(cleared.with(&a).extras(), [(Some(1000), None)]);
}

#[test]
fn an_account_that_was_added_twice_keeps_the_earlier_time_and_is_not_reported_as_updated() {
    let [early, late] = [2000, 3000].map(|now| Holdings::default().after(&[Add(1, TOTP)], now));
    assert_eq!([early.with(&late).extras(), late.with(&early).extras()], [[(Some(2000), None)]; 2]);
    let mut report = Report::default();
    late.with(&early).report_changes(&late.contents.accounts, &mut report);
    assert_eq!(report, Report::default());
}

#[test]
fn a_field_of_a_later_release_is_kept_and_passed_on() {
    let (mut machine, field) =
        (machine(&[Add(1, TOTP)]), Stamped(7, serde_json::json!(["a.test"])));
    let mut file = machine.published();
    bodies(&mut file).for_each(|body| _ = body.extras.insert("hosts".into(), field.clone()));
    assert!(file.is_well_formed());
    machine.merge(file.clone()).unwrap();
    let stored = serde_json::to_string(&machine.after(&[SetIcon(0, "a")], 2000).contents).unwrap();
    machine.contents = serde_json::from_str(&stored).unwrap();
    assert_eq!(bodies(&mut machine.published()).next().unwrap().extras["hosts"], field);

    bodies(&mut file).for_each(|body| _ = body.extras.insert("icon".into(), field.clone()));
    assert!(!file.is_well_formed());
}

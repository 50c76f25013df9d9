mod bus;
mod errors;
mod guarding;
mod rig;
mod tools;

use self::rig::Swtpm;
use super::{Chip, IndexId, Seal, TpmError, Tries};
use crate::system::crypto::Key;

const LIMIT: u32 = 3;

fn key() -> Key {
    Key::random().unwrap()
}

struct Enrolled {
    seal: Seal,
    auth: Key,
    secret: [u8; 32],
}

impl Enrolled {
    fn on(chip: &Chip) -> Self {
        Self::with(chip, key())
    }

    fn with(chip: &Chip, auth: Key) -> Self {
        let (seal, secret) = chip.enrol(chip.plan().unwrap(), &auth, LIMIT, &[]).unwrap();
        Self { seal, auth, secret: *secret.expose() }
    }

    /// Whether the right auth value is accepted. Panics at a wrong secret.
    fn opens(&self, chip: &Chip) -> Result<bool, TpmError> {
        let secret = chip.unseal(&self.seal, &self.auth)?;
        Ok(secret.inspect(|secret| assert_eq!(*secret.expose(), self.secret)).is_some())
    }

    #[track_caller]
    fn guess(&self, chip: &Chip) {
        assert!(chip.unseal(&self.seal, &key()).unwrap().is_none());
    }

    fn used(&self, chip: &Chip) -> u32 {
        chip.tries(&self.seal).unwrap().used
    }
}

#[test]
#[ignore = "system: needs swtpm"]
fn the_right_value_unseals_and_gives_the_tries_back() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let ours = Enrolled::on(&chip);
    swtpm.assert_nothing_loaded();
    assert_eq!(chip.tries(&ours.seal), Ok(Tries { used: 0, limit: LIMIT }));
    for used in 1..LIMIT {
        ours.guess(&chip);
        assert_eq!([ours.used(&chip), ours.used(&chip)], [used; 2]);
        swtpm.assert_nothing_loaded();
    }
    assert_eq!(ours.opens(&chip), Ok(true));
    assert_eq!(ours.used(&chip), 0);
    swtpm.assert_nothing_loaded();
}

#[test]
#[ignore = "system: needs swtpm"]
fn the_limit_survives_power_cuts_and_the_shared_counter_stays_at_zero() {
    let mut swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let ours = Enrolled::on(&chip);
    swtpm.cut_power();
    assert_eq!(ours.opens(&chip), Ok(true));
    for used in 1..=LIMIT {
        ours.guess(&chip);
        assert_eq!(swtpm.lockout_counter(), 0);
        swtpm.cut_power();
        assert_eq!((ours.used(&chip), swtpm.lockout_counter()), (used, 0));
    }
    swtpm.tool("dictionarylockout --clear-lockout");
    assert_eq!(ours.opens(&chip), Err(TpmError::UsedUp));
    assert_eq!(chip.unseal(&ours.seal, &key()).err(), Some(TpmError::UsedUp));
    assert_eq!((ours.used(&chip), swtpm.lockout_counter()), (LIMIT, 0));
    swtpm.assert_nothing_loaded();

    assert_eq!(Enrolled::on(&chip).opens(&chip), Ok(true));
    assert_eq!(chip.remove(ours.seal.index_id()), Ok(()));
    assert_eq!(swtpm.indices(), 1);
}

#[test]
#[ignore = "system: needs swtpm"]
fn zeros_in_an_auth_value_count_as_they_stand() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    for zeros in [31..32, 1..32, 0..1, 0..32] {
        let mut bytes = [7; 32];
        bytes[zeros].fill(0);
        let ours = Enrolled::with(&chip, Key::from_bytes(&bytes).unwrap());
        assert_eq!(ours.opens(&chip), Ok(true));
        bytes[31] ^= 1;
        assert!(chip.unseal(&ours.seal, &Key::from_bytes(&bytes).unwrap()).unwrap().is_none());
    }
}

#[test]
#[ignore = "system: needs swtpm"]
fn removing_takes_only_our_index() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let (ours, other) = (Enrolled::on(&chip), Enrolled::on(&chip));
    for _ in 0..2 {
        assert_eq!(chip.remove(ours.seal.index_id()), Ok(()));
        assert_eq!(swtpm.indices(), 1);
    }
    assert_eq!(ours.opens(&chip), Err(TpmError::IndexGone));
    assert_eq!(chip.tries(&ours.seal), Err(TpmError::IndexGone));

    let same_handle = IndexId { handle: other.seal.index.handle, ..ours.seal.index };
    assert_eq!(chip.remove(&same_handle), Ok(()));
    assert_eq!(other.opens(&chip), Ok(true));
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_seal_survives_json_and_an_altered_one_costs_no_try() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let (ours, other) = (Enrolled::on(&chip), Enrolled::on(&chip));
    let json = serde_json::to_string(&ours.seal).unwrap();
    assert_eq!(serde_json::from_str::<Seal>(&json).unwrap(), ours.seal);

    let alterations: [&dyn Fn(&mut Seal); 10] = [
        &|seal| seal.index = other.seal.index.clone(),
        &|seal| seal.index.handle = 0x4000_000A,
        &|seal| seal.index.write_policy.0.push(0),
        &|seal| seal.primary_name.0.clear(),
        &|seal| seal.public.0.truncate(5),
        &|seal| seal.public.0[7] ^= 0x40,
        &|seal| seal.public.0[70] ^= 1,
        &|seal| seal.private.0[50] ^= 1,
        &|seal| seal.private.0.truncate(5),
        &|seal| seal.private.0.resize(70_000, 0),
    ];
    for alter in alterations {
        let mut seal = ours.seal.clone();
        alter(&mut seal);
        assert_eq!(chip.unseal(&seal, &key()).err(), Some(TpmError::Damaged), "{seal:?}");
    }
    assert_eq!((ours.used(&chip), other.used(&chip)), (0, 0));
    swtpm.assert_nothing_loaded();
}

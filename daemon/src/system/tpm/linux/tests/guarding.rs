//! What a chip must prove before it guards a PIN, and what keeps the PIN working afterwards.

use tpm2_protocol::data::TpmCc;

use super::{
    Chip, Enrolled, LIMIT, Swtpm, TpmError, key,
    rig::{Relay, code_of, refusal},
};

fn guard(chip: &Chip) -> Result<Enrolled, TpmError> {
    let auth = key();
    let (seal, secret) = chip.guard(chip.plan()?, &auth, LIMIT, &[])?;
    Ok(Enrolled { seal, auth, secret: *secret.expose() })
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_chip_without_pin_indices_is_unfit_and_asking_stores_nothing() {
    let swtpm = Swtpm::start();
    assert_eq!((swtpm.chip().ensure_fit(), swtpm.indices()), (Ok(()), 0));
    let relay = Relay::start(&swtpm, |_, command, forward| {
        if code_of(command) == TpmCc::NvDefineSpace { refusal(0x2C2) } else { forward(command) }
    });
    assert_eq!(relay.chip.ensure_fit(), Err(TpmError::Unsuitable));
}

#[test]
#[ignore = "system: needs swtpm"]
fn writes_that_the_chip_puts_off_are_waited_for() {
    let (swtpm, mut refusals) = (Swtpm::start(), 0..);
    let relay = Relay::start(&swtpm, move |_, command, forward| {
        let is_write = matches!(code_of(command), TpmCc::NvDefineSpace | TpmCc::NvWrite);
        let is_put_off = is_write && refusals.next().unwrap() % 3 < 2;
        if is_put_off { refusal(0x920) } else { forward(command) }
    });
    let ours = guard(&relay.chip).unwrap();
    assert_eq!((ours.used(&swtpm.chip()), ours.opens(&swtpm.chip())), (0, Ok(true)));
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_chip_that_refuses_a_wrong_value_without_counting_it_is_not_taken() {
    let (swtpm, mut verdicts) = (Swtpm::start(), 0..);
    let relay = Relay::start(&swtpm, move |_, command, forward| {
        let is_guess = code_of(command) == TpmCc::PolicySecret && verdicts.next() > Some(0);
        if is_guess { refusal(0x9A2) } else { forward(command) }
    });
    assert_eq!((guard(&relay.chip).err(), swtpm.indices()), (Some(TpmError::DoesNotCount), 0));
}

#[test]
#[ignore = "system: needs swtpm"]
fn an_answer_that_is_lost_after_the_value_went_out_is_told_apart() {
    let swtpm = Swtpm::start();
    let ours = Enrolled::on(&swtpm.chip());
    for (cut, error, used) in
        [(TpmCc::Load, TpmError::Missing, 0), (TpmCc::PolicySecret, TpmError::AnswerLost, 1)]
    {
        let relay = Relay::start(&swtpm, move |_, command, forward| {
            Some(forward(command)).filter(|_| code_of(command) != cut).unwrap_or_default()
        });
        assert_eq!(relay.chip.unseal(&ours.seal, &key()).err(), Some(error));
        assert_eq!(ours.used(&swtpm.chip()), used);
    }
}

#[test]
#[ignore = "system: needs swtpm"]
fn an_owners_password_that_is_set_later_hides_the_count_and_keeps_the_limit() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let ours = guard(&chip).unwrap();
    swtpm.tool("changeauth -c o word");
    assert_eq!((ours.opens(&chip), chip.tries(&ours.seal)), (Ok(true), Err(TpmError::CountHidden)));
    (0..LIMIT).for_each(|_| ours.guess(&chip));
    assert_eq!((ours.opens(&chip), swtpm.lockout_counter()), (Err(TpmError::UsedUp), 0));
    swtpm.assert_nothing_loaded();
}

#[test]
#[ignore = "system: needs swtpm"]
fn another_key_in_the_shared_place_stays_and_is_not_trusted() {
    let swtpm = Swtpm::start();
    swtpm.tool("createprimary -C o -G rsa -c other");
    swtpm.tool("evictcontrol -C o -c other 0x81000001");
    swtpm.tool("flushcontext -t");
    let ours = guard(&swtpm.chip()).unwrap();
    swtpm.tool("changeauth -c o word");
    assert_eq!(ours.opens(&swtpm.chip()), Err(TpmError::OwnerPassword));
    assert!(swtpm.tool("readpublic -c 0x81000001").contains("rsa"));
}

//! What crosses the bus, and what becomes of responses that do not cross it intact.

use tpm2_protocol::data::TpmCc::{self, *};

use super::{
    super::wire::Reader,
    Enrolled, LIMIT, Swtpm, TpmError, key,
    rig::{Exchange, Relay, code_of, refusal},
};

const UNSEAL: [TpmCc; 9] = [
    CreatePrimary,
    NvReadPublic,
    StartAuthSession,
    Load,
    StartAuthSession,
    PolicySecret,
    Unseal,
    FlushContext,
    FlushContext,
];
const SEAL: [TpmCc; 10] = [
    CreatePrimary,
    StartAuthSession,
    NvDefineSpace,
    StartAuthSession,
    LoadExternal,
    PolicySigned,
    FlushContext,
    NvWrite,
    Create,
    FlushContext,
];

fn spoilt(has_seen_pin: bool) -> TpmError {
    if has_seen_pin { TpmError::AnswerLost } else { TpmError::BadResponse }
}

fn codes(traffic: &[Exchange]) -> Vec<TpmCc> {
    traffic.iter().map(Exchange::code).collect()
}

/// Changes the response with the number `target`. Refusals and tidying up are not numbered, as
/// they depend on what earlier failures left loaded.
fn altering(swtpm: &Swtpm, target: usize, alter: impl Fn(&mut Vec<u8>) + Send + 'static) -> Relay {
    let mut numbers = 0..;
    Relay::start(swtpm, move |_, command, forward| {
        let mut response = forward(command);
        let is_tidying = matches!(code_of(command), GetCapability | FlushContext);
        if !is_tidying && response[6..10] == [0; 4] && numbers.next() == Some(target) {
            alter(&mut response);
        }
        response
    })
}

#[test]
#[ignore = "system: needs swtpm"]
fn few_commands_cross_the_bus_and_no_secret() {
    let swtpm = Swtpm::start();
    let relay = Relay::faithful(&swtpm);
    let (ours, wrong) = (Enrolled::on(&relay.chip), key());
    assert!(relay.chip.unseal(&ours.seal, &wrong).unwrap().is_none());
    let traffic = relay.take_traffic();
    let plan = [GetCapability, GetCapability, NvReadPublic];
    let guess = [&UNSEAL[..6], &[FlushContext; 4]].concat();
    assert_eq!(codes(&traffic), [&plan[..], &SEAL, &UNSEAL, &guess].concat());

    let bytes: Vec<u8> =
        traffic.into_iter().flat_map(|both| [both.command, both.response].concat()).collect();
    let shows = |value: &[u8]| value.windows(8).any(|part| bytes.windows(8).any(|w| w == part));
    assert!(shows(&ours.seal.private.0));
    assert!(!shows(ours.auth.expose()) && !shows(wrong.expose()) && !shows(&ours.secret));
}

#[test]
#[ignore = "system: needs swtpm"]
fn the_signature_is_for_one_session_and_one_command() {
    let swtpm = Swtpm::start();
    let relay = Relay::start(&swtpm, |_, command, forward| {
        if code_of(command) == PolicySigned {
            let mut parameters = Reader(&command[18..]);
            let (nonce, permitted) = (parameters.counted().unwrap(), parameters.counted().unwrap());
            assert_eq!((nonce.len(), permitted.len()), (32, 32));
        }
        forward(command)
    });
    Enrolled::on(&relay.chip);
}

#[test]
#[ignore = "system: needs swtpm"]
fn the_auth_value_satisfies_only_the_session_that_we_started() {
    let swtpm = Swtpm::start();
    let ours = Enrolled::on(&swtpm.chip());
    // Starts the policy session again, so that its handle stays and its nonce does not.
    let mut start = Vec::new();
    let relay = Relay::start(&swtpm, move |number, command, forward| {
        if number == 2 {
            start = command.to_vec();
            let kind = start.len() - 9;
            start[kind] = 1;
        } else if code_of(command) == PolicySecret {
            forward(&[&[0x80, 1, 0, 0, 0, 14, 0, 0, 1, 0x65], &command[14..18]].concat());
            assert_eq!(forward(&start)[10..14], command[14..18]);
        }
        forward(command)
    });
    const WRONG_NONCE: u32 = 0x1CF;
    assert_eq!(ours.opens(&relay.chip), Err(TpmError::Refused(WRONG_NONCE)));
}

#[test]
#[ignore = "system: needs swtpm"]
fn an_altered_response_is_never_a_wrong_secret_or_a_used_try() {
    let swtpm = Swtpm::start();
    let (chip, relay) = (swtpm.chip(), Relay::faithful(&swtpm));
    let ours = Enrolled::on(&chip);
    assert_eq!(ours.opens(&relay.chip), Ok(true));
    for (target, exchange) in relay.take_traffic().into_iter().enumerate().take(7) {
        let length = exchange.response.len();
        for at in (0..length).filter(|at| *at < 20 || at % 11 == 0 || *at == length - 1) {
            let relay = altering(&swtpm, target, move |response| response[at] ^= 0x10);
            let is_unread = match exchange.code() {
                // What follows the public area, and the area that precedes the name.
                CreatePrimary => at >= 110,
                NvReadPublic => (12..58).contains(&at),
                _ => false,
            };
            let opened = ours.opens(&relay.chip);
            assert!(opened.is_err() || is_unread && opened == Ok(true), "{target} at {at}");
            let was_counted =
                |both: &Exchange| both.code() == PolicySecret && both.response == refusal(0x9A2);
            assert!(!relay.take_traffic().iter().any(was_counted), "{target} at {at}");
        }
    }
    assert_eq!((ours.used(&chip), swtpm.lockout_counter()), (0, 0));
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_response_of_the_wrong_length_is_an_error() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let ours = Enrolled::on(&chip);
    for target in 0..7 {
        for kept in [1, 9, 10, 13, 17, 21, 40] {
            for admits_it in [false, true] {
                let relay = altering(&swtpm, target, move |response| {
                    response.truncate(kept);
                    if admits_it && kept >= 10 {
                        response[2..6].copy_from_slice(&(kept as u32).to_be_bytes());
                    }
                });
                assert_eq!(ours.opens(&relay.chip), Err(spoilt(target == 5)), "{target} {kept}");
            }
        }
    }
    assert_eq!((ours.used(&chip), ours.opens(&chip)), (0, Ok(true)));
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_wrong_hmac_fails_every_command_that_has_one() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let spoil = |response: &mut Vec<u8>| *response.last_mut().unwrap() ^= 1;
    for target in [2, 3, 6, 7, 11, 12, 13, 14] {
        let relay = altering(&swtpm, target, spoil);
        let enrolled = relay.chip.enrol(chip.plan().unwrap(), &key(), LIMIT, &[]);
        assert_eq!(enrolled.err(), Some(spoilt(target == 13)), "{target}");
        assert_eq!(swtpm.indices(), 0);
        swtpm.assert_nothing_loaded();
    }
    let ours = Enrolled::on(&chip);
    assert_eq!(altering(&swtpm, 3, spoil).chip.tries(&ours.seal), Err(TpmError::BadResponse));
}

#[test]
#[ignore = "system: needs swtpm"]
fn what_a_killed_enrolment_leaves_is_found_and_blocks_nothing() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    for survived in 1..SEAL.len() + UNSEAL.len() {
        let relay =
            Relay::start(
                &swtpm,
                move |number, command, forward| {
                    if number < survived { forward(command) } else { Vec::new() }
                },
            );
        let plan = chip.plan().unwrap();
        let index = plan.index_id().clone();
        let _ = relay.chip.enrol(plan, &key(), LIMIT, &[]);
        assert_eq!(chip.remove(&index), Ok(()));
        assert_eq!(swtpm.indices(), 0, "{survived}");
    }
    assert_eq!(Enrolled::on(&chip).opens(&chip), Ok(true));
}

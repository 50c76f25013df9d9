//! Each state of a chip that is an error of its own.

use std::{fs, io, os::unix::net::UnixListener, time::Duration};

use tpm2_protocol::data::TpmCc;

use super::{
    super::link,
    Chip, Enrolled, LIMIT, Swtpm, TpmError, key,
    rig::{Relay, code_of, refusal},
};

#[test]
fn only_a_device_or_a_listening_socket_is_a_chip() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("file"), "text").unwrap();
    for name in ["", "absent", "file", "file/below"] {
        assert_eq!(Chip::at(path(name)).err(), Some(TpmError::Missing), "{name}");
    }
}

/// Root is refused nothing, and a socket is never busy.
#[test]
fn the_devices_errors_are_told_apart() {
    for (errno, error) in [
        (libc::EACCES, TpmError::Forbidden),
        (libc::EPERM, TpmError::Forbidden),
        (libc::EBUSY, TpmError::Busy),
        (libc::ETIME, TpmError::Busy),
        (libc::EIO, TpmError::Io(libc::EIO)),
    ] {
        assert_eq!(link::meaning(io::Error::from_raw_os_error(errno)), error);
    }
}

#[test]
fn a_chip_that_never_answers_is_busy() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("silent");
    let _listener = UnixListener::bind(&path).unwrap();
    let chip = Chip { path, patience: Duration::from_millis(50) };
    assert_eq!(chip.plan().err(), Some(TpmError::Busy));
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_chip_that_went_away_is_missing() {
    let mut swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let ours = Enrolled::on(&chip);
    swtpm.kill();
    assert_eq!(ours.opens(&chip), Err(TpmError::Missing));
    assert_eq!(chip.remove(ours.seal.index_id()), Err(TpmError::Missing));
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_cleared_chip_and_another_chip_are_replaced() {
    let (swtpm, another) = (Swtpm::start(), Swtpm::start());
    let ours = Enrolled::on(&swtpm.chip());
    swtpm.tool("clear");
    for swtpm in [swtpm, another] {
        let chip = swtpm.chip();
        assert_eq!(ours.opens(&chip), Err(TpmError::Replaced));
        assert_eq!(chip.tries(&ours.seal), Err(TpmError::Replaced));
        assert_eq!(chip.remove(ours.seal.index_id()), Ok(()));
        swtpm.assert_nothing_loaded();
    }
}

#[test]
#[ignore = "system: needs swtpm"]
fn an_owner_who_shuts_us_out_costs_no_try() {
    for (shut, reopen, error) in [
        ("changeauth -c o word", "changeauth -c o -p word", TpmError::OwnerPassword),
        (
            "hierarchycontrol -C p shEnable clear",
            "hierarchycontrol -C p shEnable set",
            TpmError::OwnerDisabled,
        ),
    ] {
        let swtpm = Swtpm::start();
        let chip = swtpm.chip();
        let (ours, plan) = (Enrolled::on(&chip), chip.plan().unwrap());
        swtpm.tool(shut);
        assert_eq!(chip.plan().err(), Some(error));
        assert_eq!(chip.enrol(plan, &key(), LIMIT, &[]).err(), Some(error));
        assert_eq!(chip.unseal(&ours.seal, &key()).err(), Some(error));
        assert_eq!(chip.tries(&ours.seal), Err(error));
        assert_eq!(chip.remove(ours.seal.index_id()), Err(error));
        swtpm.tool(reopen);
        assert_eq!((ours.used(&chip), swtpm.lockout_counter(), swtpm.indices()), (0, 0, 1));
        assert!(chip.plan().is_ok());
    }
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_full_chip_has_no_room() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let ours = Enrolled::on(&chip);
    let mut handles = 0x0100_0000..0x0100_0400;
    for size in [2048, 256, 1] {
        let define = |handle| swtpm.try_tool(&format!("nvdefine {handle} -C o -s {size}"));
        handles.find(|&handle| !define(handle).status.success()).unwrap();
    }
    assert_eq!(chip.enrol(chip.plan().unwrap(), &key(), LIMIT, &[]).err(), Some(TpmError::NoRoom));
    assert_eq!(ours.opens(&chip), Ok(true));
    chip.enrol(chip.plan().unwrap(), &key(), LIMIT, std::slice::from_ref(&ours.seal.index))
        .unwrap();
    assert_eq!(ours.opens(&chip), Err(TpmError::IndexGone));
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_handle_that_was_taken_since_the_plan_is_left_alone() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let plan = chip.plan().unwrap();
    swtpm.tool(&format!("nvdefine {} -C o -s 8", plan.index_id().handle));
    assert_eq!(chip.enrol(plan, &key(), LIMIT, &[]).err(), Some(TpmError::Busy));
    assert_eq!(swtpm.indices(), 1);
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_tpm_1_2_is_unsuitable() {
    let swtpm = Swtpm::start_with(&[]);
    assert_eq!(swtpm.chip().plan().err(), Some(TpmError::Unsuitable));
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_refused_enrolment_leaves_nothing_behind() {
    let swtpm = Swtpm::start();
    for (refused, code, error) in [
        (TpmCc::CreatePrimary, 0x2E6, TpmError::Unsuitable),
        (TpmCc::CreatePrimary, 0x101, TpmError::Refused(0x101)),
        (TpmCc::NvDefineSpace, 0x2C2, TpmError::Unsuitable),
        (TpmCc::LoadExternal, 0x902, TpmError::Busy),
        (TpmCc::PolicySigned, 0x000B_0143, TpmError::Unsuitable),
        (TpmCc::NvWrite, 0x920, TpmError::Busy),
        (TpmCc::Create, 0x922, TpmError::Busy),
        (TpmCc::Load, 0x500, TpmError::Refused(0x500)),
        (TpmCc::PolicySecret, 0x9A2, TpmError::Unsuitable),
        (TpmCc::Unseal, 0x143, TpmError::Unsuitable),
    ] {
        let relay = Relay::start(&swtpm, move |_, command, forward| {
            if code_of(command) == refused { refusal(code) } else { forward(command) }
        });
        let enrolled = relay.chip.enrol(relay.chip.plan().unwrap(), &key(), LIMIT, &[]);
        assert_eq!(enrolled.err(), Some(error), "{refused}");
        assert_eq!(swtpm.indices(), 0, "{refused}");
        swtpm.assert_nothing_loaded();
    }
}

#[test]
#[ignore = "system: needs swtpm"]
fn a_command_that_is_put_off_is_repeated_and_counts_once() {
    let swtpm = Swtpm::start();
    let relay = Relay::start(&swtpm, |number, command, forward| {
        [0x922, 0x908, 0x90A].get(number % 4).map_or_else(|| forward(command), |&c| refusal(c))
    });
    let ours = Enrolled::on(&swtpm.chip());
    ours.guess(&relay.chip);
    assert_eq!(ours.used(&swtpm.chip()), 1);
    assert_eq!(ours.opens(&relay.chip), Ok(true));
}

//! Fingerprint unlock, against a mock of fprintd's D-Bus interface.

use flauth_proto::{Credential, Error, Reply, Request, Role};

use crate::{
    keyring::init_with_pin,
    support::{Bus, Home, Keyring, Process, Raw, Tmux, wait_until},
};

const FPRINTD: &str = "net.reactivated.Fprint";
const DEVICE: &str = "/net/reactivated/Fprint/Device/0";
const READER: &str = "net.reactivated.Fprint.Device";
const MOCK: &str = "org.freedesktop.DBus.Mock";
const FINGER: Request = Request::Unlock { credential: Credential::Fingerprint };

pub(crate) struct Reader<'a> {
    bus: &'a Bus<'a>,
    scans: usize,
    _mock: Process,
}

impl<'a> Reader<'a> {
    pub(crate) fn start(bus: &'a Bus<'a>) -> Self {
        let (path, manager) = ("/net/reactivated/Fprint/Manager", "net.reactivated.Fprint.Manager");
        let mock = bus.mock(FPRINTD, &["--system", FPRINTD, path, manager]);
        bus.busctl(&[
            "call",
            FPRINTD,
            path,
            MOCK,
            "AddObject",
            "ssa{sv}a(ssss)",
            DEVICE,
            READER,
            "0",
            "0",
        ])
        .ok();
        for (path, interface, method, takes, gives, code) in [
            (path, manager, "GetDefaultDevice", "", "o", format!("ret = '{DEVICE}'").as_str()),
            (DEVICE, READER, "ListEnrolledFingers", "s", "as", "ret = ['right-index-finger']"),
            (DEVICE, READER, "Claim", "s", "", ""),
            (DEVICE, READER, "VerifyStart", "s", "", ""),
            (DEVICE, READER, "VerifyStop", "", "", ""),
            (DEVICE, READER, "Release", "", "", ""),
        ] {
            bus.busctl(&[
                "call",
                FPRINTD,
                path,
                MOCK,
                "AddMethod",
                "sssss",
                interface,
                method,
                takes,
                gives,
                code,
            ])
            .ok();
        }
        Self { bus, scans: 0, _mock: mock }
    }

    fn await_scan(&mut self) {
        let started = || {
            self.bus
                .busctl(&["call", FPRINTD, DEVICE, MOCK, "GetMethodCalls", "s", "VerifyStart"])
                .ok()
        };
        wait_until("the reader to be asked", || started().matches("any").count() > self.scans);
        self.scans += 1;
    }

    /// Answers the next scan, after a bad swipe that must not end it.
    pub(crate) fn touch(&mut self, result: &str) {
        self.await_scan();
        for (result, done) in [("verify-retry-scan", "false"), (result, "true")] {
            let signal = [READER, "VerifyStatus", "sb", "2", "s", result, "b", done];
            self.bus
                .busctl(
                    &[&["call", FPRINTD, DEVICE, MOCK, "EmitSignal", "sssav"], &signal[..]]
                        .concat(),
                )
                .ok();
        }
    }
}

#[test]
#[ignore = "system: needs gnome-keyring, python3-dbusmock and tmux"]
fn a_finger_is_offered_first_and_falls_back_to_the_pin() {
    let home = Home::new();
    let (session, system) = (Bus::session(&home), Bus::system(&home));
    let keyring = Keyring::start(&session);
    init_with_pin(&home);
    home.ctl_with(&["fingerprint", "enable", "--stdin"], "4711").fails(1, "fprintd");
    let mut reader = Reader::start(&system);
    home.ctl(&["fingerprint", "enable"]).fails(3, "PIN again");
    home.ctl_with(&["fingerprint", "enable", "--stdin"], "4711").says(0, "neither finger nor PIN");
    assert_eq!(keyring.keys().len(), 2);

    let terminal = Tmux::run(
        &home,
        "for n in 1 2 3; do flauthctl lock; flauthctl get github && echo round $n; done",
    );
    reader.touch("verify-match");
    terminal.wait_for("round 1");
    reader.touch("verify-no-match");
    terminal.wait_for("it did not match");
    terminal.answer("PIN:", "4711");
    terminal.wait_for("round 2");
    reader.await_scan();
    terminal.answer("Touch the fingerprint reader, or type your PIN:", "4711");
    terminal.wait_for("round 3");

    home.ctl_with(&["fingerprint", "disable", "--stdin"], "4711").ok();
    assert_eq!(keyring.keys().len(), 1);
    assert!(matches!(
        Raw::connect(&home, Role::Owner).request(&FINGER),
        Err(Error::MethodNotApplicable { .. })
    ));
}

#[test]
#[ignore = "system: needs gnome-keyring and python3-dbusmock"]
fn a_finger_neither_proves_again_nor_beats_a_lockout_nor_gets_endless_tries() {
    let home = Home::bare();
    home.configure("[lock]\ngrace = '1h'\n[lockout]\nattempts = 2\nduration = '1h'");
    let (session, system) = (Bus::session(&home), Bus::system(&home));
    let (_keyring, mut reader) = (Keyring::start(&session), Reader::start(&system));
    init_with_pin(&home);
    home.ctl_with(&["fingerprint", "enable", "--stdin"], "4711").ok();
    let mut client = Raw::connect(&home, Role::Owner);
    let export = Request::Export { credential: Credential::Fingerprint, target: None };
    assert!(matches!(client.request(&export), Err(Error::MethodNotApplicable { .. })));

    home.ctl(&["lock"]).ok();
    for _ in 0..2 {
        client.send(&FINGER);
        reader.touch("verify-no-match");
        assert!(matches!(client.reply(), Err(Error::Fingerprint { .. })));
    }
    assert!(client.request(&FINGER).unwrap_err().to_string().contains("too many"));
    assert_eq!((home.state(), home.status()["attempts_left"].clone()), ("locked".into(), 2.into()));
    home.unlock("4711").ok();
    client.send(&FINGER);
    reader.touch("verify-match");
    assert!(matches!(client.reply(), Ok(Reply::Unlocked(_))));

    // A scan that began before the lockout is refused as well.
    client.send(&FINGER);
    (0..2).for_each(|_| drop(home.unlock("0000").fails(4, "wrong")));
    reader.touch("verify-match");
    assert!(matches!(client.reply(), Err(Error::LockedOut { .. })));
    assert!(matches!(client.request(&FINGER), Err(Error::LockedOut { .. })));
}

#[test]
#[ignore = "system: needs gnome-keyring, python3-dbusmock and tmux"]
fn a_new_pin_works_although_the_fingerprints_key_is_lost() {
    let home = Home::new();
    let (session, system) = (Bus::session(&home), Bus::system(&home));
    let keyring = Keyring::start(&session);
    let recovery_key = init_with_pin(&home);
    let _reader = Reader::start(&system);
    home.ctl_with(&["fingerprint", "enable", "--stdin"], "4711").ok();
    keyring.empty();
    home.ctl_with(&["passwd", "--recovery", "--stdin"], format!("{recovery_key}\n1234\n")).ok();
    let terminal = Tmux::run(&home, "flauthctl fingerprint disable");
    terminal.answer("PIN:", "1234");
    terminal.wait_for("[exit 0]");
}

//! KeePassXC as the keyring, with its default of asking before it hands an item out.

use std::{fs, thread};

use serde_json::json;

use super::{
    STEADY,
    rig::{Xvfb, xdotool},
};
use crate::browser::Host;
use crate::support::{Bus, Home, Output, PASSPHRASE, Process, Run, wait_for, wait_until};

const SECRETS: &str = "org.freedesktop.secrets";

fn start_keepassxc(home: &Home, bus: &Bus) -> Process {
    let exposed =
        "<Key>FDO_SECRETS_EXPOSED_GROUP</Key><Value>{07070707-0707-0707-0707-070707070707}</Value>";
    let database = format!(
        "<KeePassFile><Meta><CustomData><Item>{exposed}</Item></CustomData></Meta>\
         <Root><Group><UUID>BwcHBwcHBwcHBwcHBwcHBw==</UUID></Group></Root></KeePassFile>"
    );
    fs::write(home.path("ring.xml"), database).unwrap();
    fs::write(
        home.path("ring.ini"),
        "[General]\nSingleInstance=false\n[FdoSecrets]\nEnabled=true\n",
    )
    .unwrap();
    fs::write(home.path("password"), "login\n").unwrap();
    let import = "import --set-password --decryption-time 100 ring.xml ring.kdbx";
    home.command("keepassxc-cli").args(import.split(' ')).run_with("login\nlogin\n").ok();
    let mut command = home.command("keepassxc");
    command.args("--config ring.ini --pw-stdin ring.kdbx".split(' '));
    let process = bus.serve(SECRETS, command.stdin(fs::File::open(home.path("password")).unwrap()));
    wait_until("the database to open", || bus.keyring_is_open());
    process
}

fn window(home: &Home, title: &str) -> Option<String> {
    xdotool(home, &["search", "--onlyvisible", "--name", title]).lines().next().map(str::to_owned)
}

/// Runs a command, and presses `key` in the dialog that it leads to.
fn answering(home: &Home, key: &str, command: impl FnOnce() -> Output + Send) -> Output {
    answering_after(home, || (), key, command)
}

fn answering_after(
    home: &Home,
    meanwhile: impl FnOnce(),
    key: &str,
    command: impl FnOnce() -> Output + Send,
) -> Output {
    thread::scope(|scope| {
        let running = scope.spawn(command);
        let window = wait_for("KeePassXC's question", || window(home, "Access Request"));
        meanwhile();
        xdotool(home, &["windowfocus", "--sync", &window, "key", key]);
        running.join().unwrap()
    })
}

#[test]
#[ignore = "system: needs keepassxc, xvfb and xdotool"]
fn a_pin_works_once_the_user_allows_it_and_a_refusal_costs_no_try() {
    let mut home = Home::new();
    let _display = Xvfb::start(&mut home);
    let bus = Bus::session(&home);
    let _keepassxc = start_keepassxc(&home, &bus);
    answering(&home, "Return", || home.ctl_with(&["init", "--stdin"], "4711"))
        .says(0, "opens with your PIN");
    home.add(STEADY);
    home.ctl(&["lock"]).ok();
    answering(&home, "Escape", || home.unlock("4711")).fails(1, "refused");
    assert_eq!(home.status()["attempts_left"], 5);
    answering(&home, "Return", || home.unlock("4711")).ok();
    assert_eq!(home.labels(), ["Bank:ana"]);
}

#[test]
#[ignore = "system: needs keepassxc, xvfb and xdotool"]
fn its_question_holds_up_no_other_client_and_doctor_raises_none() {
    let mut home = Home::new();
    let _display = Xvfb::start(&mut home);
    let bus = Bus::session(&home);
    let _keepassxc = start_keepassxc(&home, &bus);
    let key = answering(&home, "Return", || home.ctl_with(&["init", "--stdin"], "4711")).ok();
    let add = ["passwd", "--recovery", "--add-passphrase", "--stdin"];
    home.ctl_with(&add, format!("{key}\n{PASSPHRASE}\n")).ok();
    home.ctl(&["lock"]).ok();
    assert!(home.ctl(&["doctor"]).stdout.contains("holds this vault's device key"));
    // Had the passphrase waited for the question to run out, the PIN would fail.
    let by_passphrase = || drop(home.unlock(PASSPHRASE).ok());
    answering_after(&home, by_passphrase, "Return", || home.unlock("4711")).ok();
}

#[test]
#[ignore = "system: needs keepassxc, xvfb and xdotool"]
fn a_locked_database_asks_a_person_for_its_password_and_never_a_script() {
    let mut home = Home::new();
    let _display = Xvfb::start(&mut home);
    let bus = Bus::session(&home);
    let _keepassxc = start_keepassxc(&home, &bus);
    answering(&home, "Return", || home.ctl_with(&["init", "--stdin"], "4711")).ok();
    home.ctl(&["lock"]).ok();
    let main_window = "org.keepassxc.KeePassXC.MainWindow";
    bus.busctl(&["call", main_window, "/keepassxc", main_window, "lockAllDatabases"]).ok();
    wait_until("the database to lock", || !bus.keyring_is_open());
    home.unlock("4711").fails(1, "the keyring is locked");
    assert_eq!(window(&home, "Unlock Database"), None);

    // The popup opens, and the host answers it once the keyring is ready for the PIN.
    let mut host = Host::start(&home);
    thread::scope(|scope| {
        scope.spawn(|| host.ok(json!({"type": "status"})));
        let dialog = wait_for("the database's dialog", || window(&home, "Unlock Database"));
        xdotool(&home, &["windowfocus", "--sync", &dialog, "type", "login"]);
        xdotool(&home, &["key", "Return"]);
    });
    answering(&home, "Return", || home.unlock("4711")).ok();
}

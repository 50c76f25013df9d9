//! KeePassXC as the keyring, with its default of asking before it hands an item out.

use std::{fs, thread};

use super::{
    STEADY,
    rig::{Xvfb, xdotool},
};
use crate::support::{Bus, Home, Output, Process, Run, wait_for, wait_until};

const SECRETS: &str = "org.freedesktop.secrets";

fn start_keepassxc(home: &Home, bus: &Bus) -> Process {
    let exposed =
        "<Key>FDO_SECRETS_EXPOSED_GROUP</Key><Value>{07070707-0707-0707-0707-070707070707}</Value>";
    let database = format!(
        "<KeePassFile><Meta><CustomData><Item>{exposed}</Item></CustomData></Meta>\
         <Root><Group><UUID>BwcHBwcHBwcHBwcHBwcHBw==</UUID></Group></Root></KeePassFile>"
    );
    fs::write(home.path("ring.xml"), database).unwrap();
    fs::write(home.path("ring.ini"), "[FdoSecrets]\nEnabled=true\n").unwrap();
    fs::write(home.path("password"), "login\n").unwrap();
    let import = "import --set-password --decryption-time 100 ring.xml ring.kdbx";
    home.command("keepassxc-cli").args(import.split(' ')).run_with("login\nlogin\n").ok();
    let mut command = home.command("keepassxc");
    command.args("--config ring.ini --pw-stdin ring.kdbx".split(' '));
    let process = bus.serve(SECRETS, command.stdin(fs::File::open(home.path("password")).unwrap()));
    wait_until("the database to open", || bus.keyring_is_open());
    process
}

/// Runs a command, and presses `key` in the dialog that it leads to.
fn answering(home: &Home, key: &str, command: impl FnOnce() -> Output + Send) -> Output {
    thread::scope(|scope| {
        let running = scope.spawn(command);
        let search = ["search", "--onlyvisible", "--name", "Access Request"];
        let window = wait_for("KeePassXC's question", || {
            home.command("xdotool").args(search).run().stdout.lines().next().map(str::to_owned)
        });
        xdotool(home, &["windowfocus", "--sync", &window, "key", key]);
        running.join().unwrap()
    })
}

#[test]
#[ignore = "needs keepassxc, xvfb and xdotool"]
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

//! Guarantees that only root can check: the daemon's memory, and other users.

use std::{
    fs,
    os::unix::{fs::PermissionsExt, process::CommandExt},
    process::Command,
};

use data_encoding::HEXLOWER;
use serde_json::json;

use crate::{
    formats::open_by_the_manual,
    support::{Bus, FLAUTHCTL, FLAUTHD, Home, Keyring, Memory, PASSPHRASE, Raw, Run, wait_until},
};

const NOBODY: u32 = 65534;
const SECRET: &str = "K5XW2YTBOQQHG2LOM5ZSAYLUEBSGC53O";
const URI: &str = "otpauth://totp/Wombatbank:marsupial?secret=K5XW2YTBOQQHG2LOM5ZSAYLUEBSGC53O";

fn proc_file(home: &Home, name: &str) -> String {
    String::from_utf8_lossy(&fs::read(format!("/proc/{}/{name}", home.status()["pid"])).unwrap())
        .into_owned()
}

/// A command as the user `nobody`, who may pass through the scratch folder.
fn as_nobody(home: &Home, program: impl AsRef<std::ffi::OsStr>) -> Command {
    fs::set_permissions(home.path(""), fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = home.command(program);
    command.uid(NOBODY).gid(NOBODY);
    command
}

/// The build folder may be closed to other users.
fn copy_programs(home: &Home) {
    home.command("cp").args([FLAUTHD, FLAUTHCTL, "."]).run().ok();
}

#[test]
#[ignore = "root: needs root"]
fn a_locked_daemon_s_memory_holds_no_secret_key_or_passphrase() {
    let home = Home::new();
    let recovery_key = home.init();
    home.add(URI);
    home.ctl(&["stop"]).ok();
    home.status();
    // This connection stays open, as a tray's would.
    let mut client = Raw::connect(&home, flauth_proto::Role::Owner);
    let credential = flauth_proto::Credential::Typed(PASSPHRASE.into());
    client.request(&flauth_proto::Request::Export { credential, target: None }).unwrap();
    home.ctl_with(
        &["passwd", "--recovery", "--stdin"],
        format!("{recovery_key}\nbattery staple 77\n"),
    )
    .ok();
    home.add(&format!("{URI}&algorithm=SHA512"));
    home.ctl(&["list", "--codes"]).ok();
    home.ctl(&["get", home.accounts()[0]["id"].as_str().unwrap()]).ok();
    let (vault_key, _) = open_by_the_manual(&fs::read(home.data("vault")).unwrap(), &recovery_key);
    let open = Memory::of_daemon(&home);
    assert!(open.holds_secret(SECRET) && open.holds(&vault_key) && open.holds("Wombatbank"));

    home.ctl(&["lock"]).ok();
    let locked = Memory::of_daemon(&home);
    assert!(!locked.holds_secret(SECRET) && !locked.holds(&vault_key));
    assert!(!locked.holds_secret(&recovery_key.replace('-', "")));
    for text in
        [PASSPHRASE, "battery staple 77", &recovery_key, "Wombatbank", "wombatbank", "marsupial"]
    {
        assert!(!locked.holds(text), "{text}");
    }
}

#[test]
#[ignore = "root: needs root and gnome-keyring"]
fn after_the_grace_its_memory_holds_no_pin_or_device_key() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let keyring = Keyring::start(&bus);
    home.ctl_with(&["init", "--pin", "--stdin"], "738291046557").ok();
    home.add(URI);
    home.unlock("738291046557").ok();
    let mut events = Raw::subscriber(&home);
    home.configure("[lock]\ngrace = '1s'");
    events.await_event(flauth_proto::Event::Locked);
    let (memory, device_key) = (Memory::of_daemon(&home), &keyring.keys()[0]);
    assert!(!memory.holds_secret(SECRET) && !memory.holds("738291046557"));
    assert!(
        !memory.holds(device_key) && !memory.holds(HEXLOWER.decode(device_key.as_bytes()).unwrap())
    );
}

#[test]
#[ignore = "root: needs root"]
fn key_pages_are_locked_and_no_core_is_dumped() {
    let home = Home::unlocked();
    let field = |text: String, name: &str| {
        text.lines()
            .find_map(|line| line.strip_prefix(name))
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(field(proc_file(&home, "limits"), "Max core file size"), "0 0 bytes");
    assert_ne!(field(proc_file(&home, "status"), "VmLck:"), "0 kB");
    home.ctl(&["lock"]).ok();
    assert_eq!(field(proc_file(&home, "status"), "VmLck:"), "0 kB");
}

#[test]
#[ignore = "root: needs root"]
fn an_ordinary_user_s_daemon_works_without_locked_memory_and_is_closed_to_that_user() {
    let home = Home::new();
    copy_programs(&home);
    std::os::unix::fs::chown(home.data(""), Some(NOBODY), Some(NOBODY)).unwrap();
    let shell = |script: &str| as_nobody(&home, "sh").args(["-c", script]).run_with(PASSPHRASE);
    shell("ulimit -l 0 && ./flauthctl init --passphrase --stdin").ok();
    let pid = &shell("./flauthctl status --json").json()["pid"];
    shell("exec 3< /proc/$$/mem").ok();
    shell(&format!("exec 3< /proc/{pid}/mem")).says(2, "Permission denied");
    // Root's client passes the file modes, and must still refuse a daemon that is not its own.
    home.ctl(&["status"]).fails(8, "another user");
}

#[test]
#[ignore = "root: needs root and python3"]
fn another_user_is_refused_even_where_the_file_modes_let_them_in() {
    let home = Home::new();
    let _daemon = home.start_daemon();
    for path in [home.data(""), home.paths().endpoint] {
        fs::set_permissions(path, fs::Permissions::from_mode(0o777)).unwrap();
    }
    let greet = "import socket, sys\n\
                 s = socket.socket(socket.AF_UNIX); s.connect(sys.argv[1])\n\
                 try: s.sendall(bytes([2, 0, 0, 0, 1, 0])); print(len(s.recv(1)))\n\
                 except ConnectionError: print(0)";
    let answered =
        |mut python: Command| python.args(["-c", greet]).arg(home.paths().endpoint).run().ok();
    assert_eq!(answered(home.command("/usr/bin/python3")), "1");
    assert_eq!(answered(as_nobody(&home, "/usr/bin/python3")), "0");
    assert!(home.daemon_log().contains("another user"));
}

#[test]
#[ignore = "root: needs root"]
fn a_started_daemon_inherits_no_password() {
    let mut home = Home::new();
    for variable in ["FLAUTH_BACKUP_PASSWORD", "FLAUTH_WEBDAV_PASSWORD", "AWS_SECRET_ACCESS_KEY"] {
        home.set(variable, "hunter22");
    }
    let environment = proc_file(&home, "environ");
    assert!(environment.contains("FLAUTH_HOME=") && !environment.contains("hunter22"));
}

#[test]
#[ignore = "root: needs root"]
fn a_folder_that_another_user_owns_is_refused_and_is_to_be_kept() {
    let home = Home::new();
    std::os::unix::fs::chown(home.data(""), Some(NOBODY), None).unwrap();
    let message = home.ctl(&["status"]).fails(8, "not a folder that you own").stderr;
    assert!(message.contains("keep it") && message.contains("sudo"), "{message}");
    assert!(!message.to_lowercase().contains("remove"), "{message}");
}

#[test]
#[ignore = "root: needs root"]
fn after_import_export_sync_browser_and_token_use_its_memory_holds_nothing_either() {
    const SYNC_PASSWORD: &str = "gravel otter plum violin";
    let mut home = Home::new();
    home.set("FLAUTH_BACKUP_PASSWORD", SYNC_PASSWORD);
    let recovery_key = home.init();
    home.ctl_with(&["import", "-"], URI).ok();
    fs::create_dir(home.path("remote")).unwrap();
    for command in
        ["export backup", "sync setup remote", "edit wombat --add-site burrow.test", "sync"]
    {
        home.ctl_with(&command.split(' ').chain(["--stdin"]).collect::<Vec<_>>(), PASSPHRASE).ok();
    }
    let mut browser = crate::browser::Host::start(&home);
    browser.ok(json!({"type": "unlock", "pin": PASSPHRASE}));
    browser.ok(json!({"type": "list", "origin": "https://burrow.test", "query": ""}));
    browser.ok(json!({"type": "fill", "origin": "https://burrow.test", "account": home.accounts()[0]["id"]}));
    let token = home
        .ctl_with(&["token", "create", "ci", "--account", "wombat", "--stdin"], PASSPHRASE)
        .ok();
    let (vault_key, payload) =
        open_by_the_manual(&fs::read(home.data("vault")).unwrap(), &recovery_key);
    assert!(Memory::of_daemon(&home).holds(SYNC_PASSWORD));
    let pid = home.status()["pid"].clone();

    home.ctl(&["lock"]).ok();
    home.command(FLAUTHCTL).args(["get", "wombat"]).env("FLAUTH_TOKEN", &token).run().ok();
    assert_eq!(home.status()["pid"], pid);
    // A sync that the lock overtook is wiped when its key derivation ends.
    wait_until("the memory to be clean", || {
        let memory = Memory::of_daemon(&home);
        let keys =
            [&payload["log_key"], &payload["grants"][0]["key"]].map(|key| key.as_str().unwrap());
        let texts = [PASSPHRASE, SYNC_PASSWORD, &token, "Wombatbank", "marsupial", "burrow.test"];
        !memory.holds(&vault_key)
            && !keys.into_iter().chain([SECRET]).any(|key| memory.holds_secret(key))
            && !texts.into_iter().any(|text| memory.holds(text))
    });
}

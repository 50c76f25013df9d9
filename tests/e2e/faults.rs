//! A disk that is full, read-only or failing.

use std::{
    fs,
    os::unix::fs::PermissionsExt,
    path::PathBuf,
    process::{Command, Stdio},
};

use rustix::process::Signal;

use crate::{
    keyring::init_with_pin,
    support::{
        Bus, FLAUTHD, GITHUB, Home, Keyring, PASSPHRASE, Run, codes_since, unix_now, wait_until,
    },
};

const HOTP: &str = "otpauth://hotp/VPN?secret=NNSXG5DSMVWC2NBS&counter=5";
const AWS: &str = "otpauth://totp/AWS:root?secret=MFRGGZDF";

/// With saves failing: each change is a clear error, and nothing differs on disk or in memory.
fn assert_changes_fail_cleanly(home: &Home, cause: &str) {
    let before = (fs::read(home.data("vault")).unwrap(), home.accounts());
    home.ctl_with(&["add", "-"], AWS).fails(1, cause);
    home.ctl(&["get", "vpn"]).fails(1, cause);
    home.ctl_with(&["passwd", "--stdin"], format!("{PASSPHRASE}\nbattery staple\n"))
        .fails(1, cause);
    assert_eq!((fs::read(home.data("vault")).unwrap(), home.accounts()), before);
    assert_eq!(home.ctl(&["get", "github"]).ok().len(), 6);
}

/// After a `kill -9`, the wrong try is still counted and the right one still works.
fn assert_tries_are_recorded(home: &Home, restart: impl FnOnce()) {
    home.unlock("wrong").fails(4, "4 tries left");
    home.kill_daemon();
    restart();
    assert_eq!(home.status()["attempts_left"], 4);
    home.unlock(PASSPHRASE).ok();
}

pub(crate) struct SmallDisk(PathBuf);

impl SmallDisk {
    pub(crate) fn mount(home: &Home, place: PathBuf) -> Self {
        let options = ["-t", "tmpfs", "-o", "size=256k,mode=700", "small"];
        home.command("mount").args(options).arg(&place).run().ok();
        Self(place)
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        Command::new("umount").arg("--lazy").arg(&self.0).run();
    }
}

#[test]
#[ignore = "root: needs root"]
fn a_full_disk_loses_nothing_and_does_not_shut_the_owner_out() {
    let home = Home::bare();
    let _disk = SmallDisk::mount(&home, home.data(""));
    fs::write(home.paths().config, "[lock]\ngrace = '1h'").unwrap();
    home.init();
    [GITHUB, HOTP].iter().for_each(|uri| home.add(uri));
    fs::write(home.data("filler"), vec![1; 1 << 20]).unwrap_err();

    assert_changes_fail_cleanly(&home, "No space left");
    assert_tries_are_recorded(&home, || {});
    fs::remove_file(home.data("filler")).unwrap();
    assert_eq!(home.ctl(&["get", "vpn"]).ok(), "509518");
    home.kill_daemon();
}

#[test]
#[ignore = "root: needs root"]
fn a_read_only_folder_loses_nothing() {
    let home = Home::new();
    // Without this capability, file modes bind root too.
    let start = || {
        home.start_daemon_as(
            home.command("setpriv").args(["--bounding-set=-dac_override", FLAUTHD]),
        )
    };
    let set_mode =
        |mode| fs::set_permissions(home.data(""), fs::Permissions::from_mode(mode)).unwrap();
    let (_first, mut _second) = (start(), None);
    home.init();
    [GITHUB, HOTP].iter().for_each(|uri| home.add(uri));
    set_mode(0o500);
    assert_changes_fail_cleanly(&home, "Permission denied");
    assert_tries_are_recorded(&home, || {
        set_mode(0o700);
        _second = Some(start());
    });
}

/// Runs a script in a mount namespace of its own, where `read_only` does that to the vault's folder.
fn with_own_mounts(home: &Home, script: &str) -> crate::support::Output {
    let prelude = r#"set -e
        mount --bind "$FLAUTH_HOME" "$FLAUTH_HOME"
        read_only() { mount -o remount,bind,ro "$FLAUTH_HOME"; }
        ctl() { echo "$PASSPHRASE" | flauthctl "$@" --stdin; }
        trap 'flauthctl stop' EXIT"#;
    let mut shell = home.command("unshare");
    shell.args(["--mount", "sh", "-c", &format!("{prelude}\n{script}")]);
    shell.env("PASSPHRASE", PASSPHRASE).env("TMPDIR", home.path("")).run()
}

#[test]
#[ignore = "root: needs root"]
fn a_read_only_home_names_a_command_that_leads_to_the_codes_and_an_export() {
    let mut home = Home::bare();
    home.set("FLAUTH_HOME", home.path("Zoë's vault"));
    home.set("FLAUTH_BACKUP_PASSWORD", "wombat lantern oblique 7 ferry");
    home.init();
    home.add(GITHUB);
    home.unlock("wrong");
    // With the dead socket of a crash, and then with none.
    home.kill_daemon();
    for _ in 0..2 {
        let refused = with_own_mounts(&home, "read_only; ctl get github");
        let message = refused.fails(8, "Read-only file system").stderr;
        let (command, since) = (message.split('`').nth(1).unwrap(), unix_now());
        let script = format!("read_only; {command}; ctl get github; ctl export --force backup");
        let code = with_own_mounts(&home, &script).says(0, "1 failed try").ok();
        assert!(codes_since(GITHUB, since).contains(&code));
        fs::remove_file(home.path("backup")).unwrap();
        home.status();
        home.ctl(&["stop"]).ok();
    }
}

#[test]
#[ignore = "root: needs root and gnome-keyring"]
fn new_keys_in_the_advised_copy_leave_the_real_vault_its_device_key() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let _keyring = Keyring::start(&bus);
    init_with_pin(&home);
    home.ctl(&["stop"]).ok();
    let message = with_own_mounts(&home, "read_only; ctl get github").fails(8, "a copy").stderr;
    let command = message.split('`').nth(1).unwrap();
    for change in [
        "echo 4711 | flauthctl rekey --stdin",
        r#"printf '4711\n%s\n' "$PASSPHRASE" | flauthctl passwd --passphrase --stdin"#,
    ] {
        let in_copy = with_own_mounts(&home, &format!("{command}; {change}; flauthctl status"));
        home.unlock("4711").ok();
        home.ctl(&["stop"]).ok();
        in_copy.says(0, "this vault is a copy");
    }
}

#[test]
#[ignore = "root: needs root"]
fn a_folder_that_stops_taking_writes_checks_no_pin_and_says_what_does_work() {
    let home = Home::new();
    let _daemon = home
        .start_daemon_as(home.command("setpriv").args(["--bounding-set=-dac_override", FLAUTHD]));
    let recovery_key = home.init();
    [GITHUB, HOTP].iter().for_each(|uri| home.add(uri));
    home.ctl(&["lock"]).ok();
    home.command("chmod").args(["a-w", "flauth", "flauth/lockout"]).run().ok();
    home.unlock(PASSPHRASE).fails(1, "from a copy").says(1, "unlock --recovery");
    home.ctl_with(&["unlock", "--recovery", "--stdin"], recovery_key).ok();
    home.ctl(&["get", "github"]).ok();
    home.ctl(&["get", "vpn"]).fails(1, "Permission denied");
}

#[test]
#[ignore = "root: needs root"]
fn on_a_full_disk_a_token_can_be_revoked_and_no_refresh_token_is_spent() {
    let home = Home::with_accounts(&[GITHUB]);
    let script = r#"
        flauthctl stop
        cp -a flauth/. copy && mount -t tmpfs -o size=256k,mode=700 small flauth && cp -a copy/. flauth
        mkdir small && mount -t tmpfs -o size=64k small small
        ctl token create ci --account github --renewable 1d > small/pair
        cat /dev/zero > small/filler || :
        flauthctl token refresh --token-file small/pair --in-place && exit 20
        rm small/filler
        flauthctl token refresh --token-file small/pair --in-place
        cat /dev/zero > flauth/filler || :
        flauthctl token revoke ci
        flauthctl stop
        flauthctl get github --token-file small/pair"#;
    with_own_mounts(&home, script).fails(9, "cannot renew small/pair").says(9, "was revoked");
}

/// Runs `check` while the daemon's calls fail as strace's `inject` rule says.
fn with_failing(home: &Home, rule: &str, check: impl FnOnce()) {
    let pid = home.status()["pid"].to_string();
    let mut strace = home.command("strace");
    strace
        .args(["-o", "/dev/null", "-p", &pid, "-e", &format!("inject={rule}")])
        .stderr(Stdio::null());
    let mut strace = strace.background();
    let status = || fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    wait_until("strace to attach", || {
        status().contains(&format!("TracerPid:\t{}\n", strace.0.id()))
    });
    // The answer comes only once strace has let the daemon go on.
    home.status();
    check();
    strace.signal(Signal::TERM);
    strace.wait();
}

#[test]
#[ignore = "root: needs root and strace"]
fn a_failure_at_any_step_of_a_save_leaves_the_old_vault() {
    let home = Home::with_accounts(&[GITHUB, HOTP]);
    // A save syncs its file, renames it, and syncs the folder.
    for rule in
        ["fsync:error=EIO:when=1+", "/^rename:error=EIO:when=1+", "fsync:error=EIO:when=2+2"]
    {
        with_failing(&home, rule, || {
            let before = (fs::read(home.data("vault")).unwrap(), home.accounts());
            home.ctl_with(&["add", "-"], AWS).fails(1, "Input/output error");
            home.ctl(&["get", "vpn"]).fails(1, "Input/output error");
            assert_eq!((fs::read(home.data("vault")).unwrap(), home.accounts()), before, "{rule}");
        });
    }
    with_failing(&home, "fsync:error=EIO", || {
        assert_changes_fail_cleanly(&home, "Input/output error")
    });
    assert_eq!(home.ctl(&["get", "vpn"]).ok(), "509518");
}

#[test]
#[ignore = "root: needs root and strace"]
fn a_try_that_the_disk_does_not_confirm_is_not_checked() {
    let home = Home::unlocked();
    home.ctl(&["lock"]).ok();
    with_failing(&home, "fdatasync:error=EIO", || {
        for guess in ["wrong", PASSPHRASE] {
            home.unlock(guess).fails(1, "cannot record the try");
        }
    });
    assert_eq!(home.state(), "locked");
}

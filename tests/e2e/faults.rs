//! A disk that is full, read-only or failing.

use std::{
    fs,
    os::unix::fs::PermissionsExt,
    path::PathBuf,
    process::{Command, Stdio},
};

use rustix::process::Signal;

use crate::support::{FLAUTHD, GITHUB, Home, PASSPHRASE, Run, wait_until};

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

struct SmallDisk(PathBuf);

impl Drop for SmallDisk {
    fn drop(&mut self) {
        Command::new("umount").arg("--lazy").arg(&self.0).run();
    }
}

#[test]
#[ignore = "needs root"]
fn a_full_disk_loses_nothing_and_does_not_shut_the_owner_out() {
    let home = Home::bare();
    home.command("mount")
        .args(["-t", "tmpfs", "-o", "size=256k,mode=700", "small"])
        .arg(home.data(""))
        .run()
        .ok();
    let _disk = SmallDisk(home.data(""));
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
#[ignore = "needs root"]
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
#[ignore = "needs root and strace"]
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
#[ignore = "needs root and strace"]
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

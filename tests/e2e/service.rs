//! The systemd units, and `install.sh`.

use std::{fs, os::unix::fs::PermissionsExt, os::unix::net::UnixDatagram, path::Path};

use crate::support::{
    FLAUTHCTL, FLAUTHD, GITHUB, Home, PASSPHRASE, Run, Tmux, codes_since, unix_now, wait_until,
};

const UNITS: &str = "home/.config/systemd/user";

/// `systemd --user` runs only in the suite `vm`, so a script stands in for `systemctl` and records its calls.
fn mock_systemctl(home: &mut Home) {
    home.script("systemctl", &format!("echo \"$*\" >> {}", home.path("systemctl.log").display()));
}

fn calls(home: &Home) -> String {
    fs::read_to_string(home.path("systemctl.log")).unwrap()
}

#[test]
#[ignore = "system: needs systemd"]
fn the_installed_units_are_valid_and_hardened_whatever_the_paths() {
    let mut home = Home::bare();
    let programs = home.path("odd $dir 100%");
    fs::create_dir(&programs).unwrap();
    home.command("cp").args([FLAUTHCTL, FLAUTHD]).arg(&programs).run().ok();
    home.set("FLAUTH_HOME", home.path("my %h vault"));
    home.command(programs.join("flauthctl"))
        .args(["service", "install"])
        .run()
        .says(0, "starts on demand");
    let [service, socket] =
        ["service", "socket"].map(|kind| home.path(&format!("{UNITS}/flauthd.{kind}")));
    let analyze =
        |arguments: &[&str]| home.command("systemd-analyze").args(arguments).args([&service]).run();
    analyze(&["verify", "--user", "--man=no", "--recursive-errors=no", socket.to_str().unwrap()])
        .ok();
    analyze(&["security", "--user", "--offline=true", "--threshold=70"]).ok();
    assert!(fs::read_to_string(&service).unwrap().contains("odd $dir 100%%/flauthd\""));
    assert!(fs::read_to_string(&socket).unwrap().contains("my %%h vault/flauthd.sock\n"));
}

#[test]
#[ignore = "system: needs systemd"]
fn the_daemon_takes_systemd_s_socket_and_reports_ready() {
    let home = Home::new();
    let notifications = UnixDatagram::bind(home.path("notify")).unwrap();
    let mut activator = home.command("systemd-socket-activate");
    activator
        .arg("-l")
        .arg(home.paths().endpoint)
        .arg(format!("-ENOTIFY_SOCKET={}", home.path("notify").display()));
    activator.args([
        "-EFLAUTH_HOME",
        "-EDBUS_SESSION_BUS_ADDRESS",
        "-EDBUS_SYSTEM_BUS_ADDRESS",
        FLAUTHD,
    ]);
    let mut daemon = home.start_daemon_as(&mut activator);
    home.init();
    assert_eq!(home.status()["pid"], daemon.0.id());
    let mut message = [0; 64];
    notifications.set_nonblocking(true).unwrap();
    let length = notifications.recv(&mut message).unwrap();
    assert_eq!(&message[..length], b"READY=1\n");
    home.ctl(&["stop"]).ok();
    assert!(daemon.wait().success());
    assert!(home.paths().endpoint.exists(), "the socket is systemd's to remove");
}

#[test]
fn service_install_enables_the_units_and_uninstall_removes_them() {
    let mut home = Home::unlocked();
    mock_systemctl(&mut home);
    assert!(home.ctl(&["service", "status"]).ok().starts_with("Not installed"));
    home.ctl(&["service", "install", "--tray"]).says(0, "installed and running");
    assert!(calls(&home).contains("--user daemon-reload\n--user enable flauthd.socket\n"));
    assert!(!home.paths().endpoint.exists(), "the daemon that ran on demand must make way");
    let autostart = home.path("home/.config/autostart/flauth-tray.desktop");
    assert!(fs::read_to_string(&autostart).unwrap().contains("/flauth-tray\"\n"));

    // A missing daemon is started through the service, but only for the service's own vault.
    fs::write(home.path("systemctl.log"), "").unwrap();
    let other = Home::new();
    home.command(FLAUTHCTL).env("FLAUTH_HOME", other.data("")).arg("status").run().ok();
    assert_eq!(calls(&home), "");
    assert_eq!(home.state(), "locked");
    let start = "--user start flauthd.service\n";
    assert_eq!(calls(&home), format!("{start}--user restart flauthd.socket\n{start}"));

    home.ctl(&["service", "uninstall"]).ok();
    assert!(calls(&home).contains("--user disable --now flauthd.socket flauthd.service"));
    assert!(!autostart.exists() && !home.path(&format!("{UNITS}/flauthd.service")).exists());
    assert!(home.data("vault").exists());
}

/// `install.sh` with the programs under test in place of a release build.
fn install_command(home: &Home) -> String {
    let (script, built) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/install.sh"), Path::new(FLAUTHD).parent().unwrap());
    format!(
        "'{script}' --from '{}' --prefix '{}'",
        built.display(),
        home.path("my prefix").display()
    )
}

#[test]
#[ignore = "system: needs tmux"]
fn install_sh_on_a_terminal_leads_to_a_first_code() {
    let (home, since) = (Home::new(), unix_now());
    let terminal = Tmux::run(&home, &install_command(&home));
    terminal.answer("New passphrase", PASSPHRASE);
    terminal.answer("Once more", PASSPHRASE);
    terminal.answer("(hidden)", GITHUB);
    let screen = terminal.wait_for("[exit 0]");
    assert!(codes_since(GITHUB, since).iter().any(|code| screen.contains(code)), "{screen}");
    let installed =
        home.command(home.path("my prefix/bin/flauthctl")).args(["get", "github"]).run().ok();
    assert!(codes_since(GITHUB, since).contains(&installed));
}

fn assert_only_folders_in(folder: &Path) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        assert!(path.is_dir(), "{} is left", path.display());
        assert_only_folders_in(&path);
    }
}

#[test]
fn install_sh_starts_the_service_and_uninstall_leaves_only_the_vault() {
    let mut home = Home::unlocked();
    mock_systemctl(&mut home);
    let install =
        |more: &str| home.command("sh").arg("-c").arg(install_command(&home) + more).run();
    install("").ok();
    let unit = fs::read_to_string(home.path(&format!("{UNITS}/flauthd.service"))).unwrap();
    assert!(
        unit.contains("my prefix/bin/flauthd\"") && calls(&home).contains("enable flauthd.socket")
    );
    assert_eq!(
        fs::metadata(home.path("my prefix/bin/flauthd")).unwrap().permissions().mode() & 0o777,
        0o755
    );
    assert!(home.path("my prefix/share/man/man1/flauthctl-get.1").exists());

    install(" --uninstall").ok();
    ["my prefix", UNITS].iter().for_each(|folder| assert_only_folders_in(&home.path(folder)));
    wait_until("the daemon to be gone", || !home.paths().endpoint.exists());
    assert!(home.data("vault").exists());
    install(" --nonsense").fails(2, "Usage");
}

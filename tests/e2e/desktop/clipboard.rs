//! `get --copy`.

use std::{
    fs,
    os::unix::net::UnixListener,
    process::Stdio,
    thread,
    time::{Duration, Instant},
};

use super::{
    HASTY, STEADY, STEADY_CODES,
    rig::{self, Xvfb, keepers, pasted},
};
use crate::support::{
    FLAUTHCTL, GITHUB, Home, Run, Tmux, codes_since, unix_now, wait_for, wait_until,
};

const HINT: &str = "x-kde-passwordManagerHint";

fn home_clearing_after(setting: &str) -> Home {
    let home = Home::bare();
    home.configure(&format!("[lock]\ngrace = '1h'\n[clipboard]\nclear_after = {setting}"));
    home.init();
    home.add(STEADY);
    home
}

fn wl_paste(home: &Home, argument: &str) -> String {
    home.command("wl-paste").arg(argument).run().stdout
}

#[test]
fn with_no_clipboard_a_copy_fails_and_uses_up_no_hotp_code() {
    let home = Home::with_accounts(&[STEADY]);
    home.ctl(&["get", "bank", "-c"]).fails(1, "there is no clipboard here");
    assert_eq!(home.ctl(&["get", "bank"]).ok(), STEADY_CODES[0]);
}

#[test]
fn a_display_that_is_gone_is_an_error() {
    let mut home = Home::with_accounts(&[GITHUB]);
    home.set("WAYLAND_DISPLAY", home.path("gone"));
    home.ctl(&["get", "github", "--copy"]).fails(1, "nothing was copied: cannot reach the Wayland");
}

#[test]
#[ignore = "system: needs xvfb and xclip"]
fn an_x11_copy_outlives_the_command_is_marked_secret_and_is_never_printed() {
    let mut home = home_clearing_after("0");
    home.add(GITHUB);
    let display = Xvfb::start(&mut home);
    let since = unix_now();
    let output =
        home.ctl(&["get", "github", "-c"]).says(0, "Copied the code for GitHub:ana. Valid for ");
    let code = pasted(&home);
    assert!(codes_since(GITHUB, since).contains(&code));
    assert!(output.stdout.is_empty() && !output.stderr.contains(&code));
    let targets =
        home.command("xclip").args(["-o", "-selection", "clipboard", "-t", "TARGETS"]).run();
    assert!(targets.ok().contains(HINT));
    assert!(!keepers(&home).is_empty());
    drop(display);
    wait_until("the keeper to end with the display", || keepers(&home).is_empty());
}

#[test]
#[ignore = "system: needs xvfb and xclip"]
fn the_keeper_has_no_code_in_its_arguments_and_nothing_of_its_caller() {
    let mut home = home_clearing_after("'1h'");
    let _display = Xvfb::start(&mut home);
    home.set("FLAUTH_BACKUP_PASSWORD", "hunter2");
    home.command("sh").args(["-c", "exec \"$0\" get bank -c 7>inherited", FLAUTHCTL]).run().ok();
    let [keeper] = &keepers(&home)[..] else { panic!("not one keeper") };
    for file in ["cmdline", "environ"] {
        let text = fs::read_to_string(keeper.join(file)).unwrap();
        assert!(!text.contains(STEADY_CODES[0]) && !text.contains("hunter2"), "{text}");
    }
    let open = fs::read_dir(keeper.join("fd")).unwrap().flatten();
    let open: Vec<_> = open.flat_map(|entry| fs::read_link(entry.path())).collect();
    assert!(!open.is_empty() && open.iter().all(|file| !file.ends_with("inherited")), "{open:?}");
}

#[test]
#[ignore = "system: needs xvfb and xclip"]
fn an_x11_copy_is_cleared_in_time_but_a_later_copy_is_left_alone() {
    let mut home = home_clearing_after("'1s'");
    let _display = Xvfb::start(&mut home);
    let started = Instant::now();
    home.ctl(&["get", "bank", "-c"]).ok();
    wait_until("the clipboard to clear", || pasted(&home).is_empty());
    // A keeper that crashes leaves it empty too, but sooner.
    assert!(started.elapsed() >= Duration::from_secs(1));

    home.ctl(&["get", "bank", "-c"]).ok();
    fs::write(home.path("hello"), "hello").unwrap();
    let mut xclip = home.command("xclip");
    let _owner = xclip
        .args(["-quiet", "-selection", "clipboard", "hello"])
        .stderr(Stdio::null())
        .background();
    wait_until("the other copy", || pasted(&home) == "hello");
    wait_until("the keeper to end", || keepers(&home).is_empty());
    assert_eq!(pasted(&home), "hello");
}

#[test]
#[ignore = "system: needs xvfb and xclip"]
fn a_code_that_is_about_to_end_is_waited_out() {
    let mut home = home_clearing_after("0");
    home.add(HASTY);
    let _display = Xvfb::start(&mut home);
    let asked_at = wait_for("a code near its end", || {
        let (now, copy) = (unix_now(), home.ctl(&["get", "hasty", "-c"]).says(0, "Copied"));
        copy.stderr.contains("for a fresh code").then_some(now)
    });
    assert!(codes_since(HASTY, asked_at)[1..].contains(&pasted(&home)));
}

#[test]
#[ignore = "system: needs sway and wl-clipboard"]
fn a_wayland_copy_is_marked_secret_and_its_keeper_ends_when_it_is_replaced() {
    let mut home = home_clearing_after("0");
    let _compositor = rig::sway(&mut home);
    home.ctl(&["get", "bank", "-c"]).says(0, "Valid for one use.");
    assert_eq!(wl_paste(&home, "--no-newline"), STEADY_CODES[0]);
    assert!(wl_paste(&home, "--list-types").contains(HINT));
    assert!(!keepers(&home).is_empty());

    let _owner = home.command("wl-copy").args(["--foreground", "hello"]).background();
    wait_until("the keeper to end", || keepers(&home).is_empty());
    assert_eq!(wl_paste(&home, "--no-newline"), "hello");
}

/// Points the home at a compositor that offers no data control.
fn hide_data_control(home: &mut Home) {
    let listener = UnixListener::bind(home.path("bare-compositor")).unwrap();
    thread::spawn(move || listener.incoming().for_each(drop));
    home.set("WAYLAND_DISPLAY", home.path("bare-compositor"));
}

#[test]
fn a_failing_wl_copy_is_an_error() {
    let mut home = Home::with_accounts(&[GITHUB]);
    hide_data_control(&mut home);
    home.script("wl-copy", "exit 1");
    let output = home.ctl(&["get", "github", "-c"]).fails(1, "wl-copy, which failed");
    assert!(!output.stderr.contains("Copied"));
}

#[test]
fn a_wl_copy_that_never_gets_the_focus_is_ended_so_that_no_code_lands_later() {
    let mut home = Home::with_accounts(&[STEADY]);
    hide_data_control(&mut home);
    let pid = home.path("wl-copy.pid");
    home.script(
        "wl-copy",
        &format!("[ $1 = --help ] || {{ echo $$ >{}; exec sleep 300; }}", pid.display()),
    );
    home.ctl(&["get", "bank", "-c"]).fails(1, "nothing was copied: wl-copy did not get the focus");
    assert!(!fs::exists(format!("/proc/{}", fs::read_to_string(pid).unwrap().trim())).unwrap());
}

#[test]
#[ignore = "system: needs xvfb and xclip"]
fn an_x11_display_that_the_compositor_ignores_does_not_count_as_a_copy() {
    let mut home = Home::with_accounts(&[STEADY]);
    let _display = Xvfb::start(&mut home);
    hide_data_control(&mut home);
    home.script("wl-copy", "exit 1");
    home.ctl(&["get", "bank", "-c"]).fails(1, "nothing was copied");
    assert_eq!(pasted(&home), "");
}

#[test]
#[ignore = "system: needs sway and wl-clipboard"]
fn without_data_control_wl_copy_copies_and_clears_only_our_own_code() {
    let mut home = home_clearing_after("'1s'");
    let _compositor = rig::sway(&mut home);
    let display = format!("WAYLAND_DISPLAY={}", home.path("wayland/wayland-1").display());
    let gate = home.path("may-look");
    home.script("wl-copy", &format!("{display} exec /usr/bin/wl-copy \"$@\""));
    // The keeper's look at the clipboard waits until the test has had its own.
    let wait = format!("until rm {} 2>/dev/null; do sleep 0.05; done", gate.display());
    home.script("wl-paste", &format!("{wait}; {display} exec /usr/bin/wl-paste \"$@\""));
    hide_data_control(&mut home);
    let pasted = || home.command("env").args([&display, "/usr/bin/wl-paste", "-n"]).run().stdout;
    let let_keeper_finish = || {
        fs::write(&gate, "").unwrap();
        wait_until("the keeper to end", || keepers(&home).is_empty());
    };

    home.ctl(&["get", "bank", "-c"]).says(0, "Copied");
    assert_eq!(pasted(), STEADY_CODES[0]);
    let_keeper_finish();
    assert_eq!(pasted(), "");

    home.ctl(&["get", "bank", "-c"]).ok();
    let _owner = home.command("wl-copy").args(["--foreground", "hello"]).background();
    wait_until("the other copy", || pasted() == "hello");
    let_keeper_finish();
    assert_eq!(pasted(), "hello");
}

#[test]
#[ignore = "system: needs tmux"]
fn over_ssh_the_code_goes_to_the_terminal_and_no_copy_is_claimed() {
    let home = Home::with_accounts(&[STEADY]);
    let tmux =
        Tmux::run(&home, "tmux set -g set-clipboard on; SSH_TTY=$(tty) flauthctl get bank -c");
    let screen = tmux.wait_for("[exit 0]");
    assert!(
        screen.contains("Sent the code for Bank:ana to your terminal")
            && !screen.contains("Copied")
    );
    assert_eq!(tmux.tmux(&["show-buffer"]), STEADY_CODES[0]);
}

//! `flauth-tray`.

use std::{
    fs,
    os::unix::net::{UnixListener, UnixStream},
    thread,
    time::Duration,
};

use flauth_proto::{Edit, Request, Role, Target};

use super::{
    HASTY, STEADY, STEADY_CODES,
    panel::{self, Notifier, TRAY, Tray, WATCHER},
    rig::{self, Xvfb, answer_dialog, pasted, xdotool},
};
use crate::support::{
    Bus, GITHUB, Home, Keyring, PASSPHRASE, Raw, Run, codes_since, unix_now, wait_for, wait_until,
};

const LOCKED_MENU: [&str; 3] = ["Unlock…", "-", "Quit"];

/// A pinentry that logs what it is told to `dialog.log`, and answers with the lines of `answers`.
fn scripted_dialog(home: &mut Home, answers: &[&str]) {
    let (log, queue) = (home.path("dialog.log"), home.path("answers"));
    fs::write(&queue, answers.join("\n") + "\n").unwrap();
    let (log, queue) = (log.display(), queue.display());
    let reply =
        format!("[ \"$line\" = GETPIN ] && echo \"D $(head -1 {queue})\" && sed -i 1d {queue}");
    let body =
        format!("echo OK; while read -r line; do echo \"$line\" >>{log}; {reply}; echo OK; done");
    home.script("pinentry", &body);
    home.set("WAYLAND_DISPLAY", home.path("nowhere"));
}

#[test]
fn without_a_session_bus_it_says_so() {
    Home::new().command(TRAY).run().fails(1, "needs a desktop session");
}

#[test]
#[ignore = "system: needs dbus, xvfb, xdotool, xclip, xfce4-panel and pinentry-gtk2"]
fn on_a_real_panel_clicks_unlock_the_vault_and_copy_a_code() {
    let mut home = Home::with_accounts(&[GITHUB]);
    home.ctl(&["lock"]).ok();
    let _display = Xvfb::start(&mut home);
    let bus = Bus::session(&home);
    let tray = Tray::start(&home, &bus);
    let settings = home.path("home/.config/xfce4/xfconf/xfce-perchannel-xml");
    fs::create_dir_all(&settings).unwrap();
    fs::write(settings.join("xfce4-panel.xml"), include_str!("xfce4-panel.xml")).unwrap();
    let _settings = bus.serve(
        "org.xfce.Xfconf",
        home.command("sh").args(["-c", "exec /usr/lib/*/xfce4/xfconf/xfconfd"]),
    );
    let _panel = bus.serve(
        WATCHER,
        home.command("xfce4-panel").args(["--disable-wm-check", "--sm-client-disable"]),
    );

    // The panel does not say when it has drawn the icon or the menu, so the user tries again.
    let pick_first_until = |what, done: &dyn Fn() -> bool| {
        wait_until(what, || {
            xdotool(
                &home,
                &["mousemove", "400", "590", "click", "1", "mousemove", "16", "16", "click", "1"],
            );
            xdotool(
                &home,
                &["sleep", "0.5", "mousemove", "40", "46", "sleep", "0.2", "click", "1"],
            );
            (0..10).any(|_| {
                done() || {
                    thread::sleep(Duration::from_millis(100));
                    false
                }
            })
        });
    };
    pick_first_until("the dialog", &|| rig::dialog(&home).is_some());
    answer_dialog(&home, PASSPHRASE, "Return");
    tray.wait_for("GitHub");
    let since = unix_now();
    pick_first_until("the copy", &|| codes_since(GITHUB, since).contains(&pasted(&home)));
}

#[test]
#[ignore = "system: needs dbus"]
fn the_menu_follows_the_vault_with_favourites_first_and_no_names_while_locked() {
    let home = Home::with_accounts(&[GITHUB]);
    let bus = Bus::session(&home);
    let mut tray = Tray::start(&home, &bus);
    home.add(STEADY);
    let edit = Edit {
        issuer: Some("a_b <i>&\n".into()),
        name: Some("x\ny".into()),
        favourite: Some(true),
        ..Edit::default()
    };
    Raw::connect(&home, Role::Owner)
        .request(&Request::Edit { target: Target::Query("bank".into()), edit })
        .unwrap();
    let labels = tray.wait_for("a__b <i>&");
    assert!(labels[0].ends_with("(x\u{fffd}y)"), "{labels:?}");
    assert_eq!(labels[1..], ["-", "GitHub (ana)", "-", "Lock now", "Quit"]);

    let open_icon = tray.property("IconPixmap");
    tray.click("Lock now");
    assert_eq!(tray.wait_for("Unlock"), LOCKED_MENU);
    assert_eq!(home.state(), "locked");
    assert_ne!(tray.property("IconPixmap"), open_icon);
    home.configure("nonsense");
    tray.wait_for("⚠");

    home.command(TRAY).run().fails(1, "already running");
    tray.click("Quit");
    assert!(tray.process.wait().success());
}

#[test]
#[ignore = "system: needs dbus, python3-dbusmock, xvfb and xclip"]
fn notifications_offer_accounts_after_an_unlock_never_hold_a_code_and_go_with_the_lock() {
    let mut home = Home::with_accounts(&[STEADY, GITHUB]);
    home.ctl(&["lock"]).ok();
    let _display = Xvfb::start(&mut home);
    scripted_dialog(&mut home, &["wrong", PASSPHRASE]);
    home.unset("WAYLAND_DISPLAY");
    home.unset("FLAUTH_PINENTRY");
    let bus = Bus::session(&home);
    let (notifier, tray) = (Notifier::start(&bus), Tray::start(&home, &bus));

    tray.middle_click();
    let (offer, text) = notifier.wait_for("1 failed try");
    assert!(text.contains(r#"["0","Bank","1","GitHub"]"#), "{text}");
    // GNOME hides those buttons until the pointer is over them.
    assert!(text.contains("Click the padlock"), "{text}");
    let told = fs::read_to_string(home.path("dialog.log")).unwrap();
    assert!(
        ["5 tries left", "Wrong passphrase", "4 tries left"].iter().all(|part| told.contains(part)),
        "{told}"
    );
    notifier.press(offer, "0");
    notifier.wait_for("Copied the code for Bank:ana");
    assert_eq!(pasted(&home), STEADY_CODES[0]);

    tray.click("GitHub");
    let (receipt, text) = notifier.wait_for("Copied the code for GitHub:ana");
    assert!(text.contains("Valid for ") && !text.contains(&pasted(&home)), "{text}");
    home.ctl(&["lock"]).ok();
    wait_until("the notification to go", || notifier.has_closed(receipt));
}

#[test]
#[ignore = "system: needs dbus, python3-dbusmock, xvfb and xclip"]
fn a_click_on_a_code_that_is_about_to_end_says_so_and_copies_the_next() {
    let mut home = Home::with_accounts(&[HASTY]);
    let _display = Xvfb::start(&mut home);
    let bus = Bus::session(&home);
    let (notifier, tray) = (Notifier::start(&bus), Tray::start(&home, &bus));
    let mut seen = 0;
    let mut next_notice = || {
        seen += 1;
        notifier.wait_for_number(seen)
    };
    let clicked_at = wait_for("a code near its end", || {
        let now = unix_now();
        tray.click("Hasty");
        next_notice().contains("for a fresh code").then_some(now)
    });
    while !next_notice().contains("Copied") {}
    assert!(codes_since(HASTY, clicked_at)[1..].contains(&pasted(&home)));
}

#[test]
#[ignore = "system: needs dbus and python3-dbusmock"]
fn with_neither_a_panel_nor_a_dialog_the_launcher_entry_explains_in_a_notification() {
    let mut home = Home::new();
    home.set("FLAUTH_PINENTRY", "pinentry-missing");
    let bus = Bus::session(&home);
    let notifier = Notifier::start(&bus);
    let _tray = home.command(TRAY).arg("--show").background();
    notifier.wait_for("no panel shows tray icons");
}

#[test]
#[ignore = "system: needs dbus"]
fn a_lockout_is_shown_and_asks_for_no_pin() {
    let mut home = Home::bare();
    home.configure("[lockout]\nattempts = 1\nduration = '1h'");
    home.init();
    home.ctl(&["lock"]).ok();
    scripted_dialog(&mut home, &["wrong"]);
    let bus = Bus::session(&home);
    let tray = Tray::start(&home, &bus);
    tray.click("Unlock");
    tray.wait_for("Locked out");
    let told = wait_for("the message", || {
        fs::read_to_string(home.path("dialog.log")).ok().filter(|told| told.contains("MESSAGE"))
    });
    assert!(told.contains("Try again in 3") && told.matches("GETPIN").count() == 1, "{told}");
}

#[test]
#[ignore = "system: needs dbus and gnome-keyring"]
fn a_vault_without_a_pin_opens_with_no_dialog_and_a_failed_copy_is_shown() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let _keyring = Keyring::start(&bus);
    home.ctl(&["init", "--no-pin"]).ok();
    home.add(GITHUB);
    home.ctl(&["lock"]).ok();
    let tray = Tray::start(&home, &bus);
    tray.click("Unlock");
    tray.click("GitHub");
    tray.wait_for("There is no clipboard here");
}

#[test]
#[ignore = "system: needs dbus, xvfb, xdotool and pinentry-gtk2"]
fn the_dialog_closes_when_the_vault_is_unlocked_elsewhere() {
    let mut home = Home::unlocked();
    home.ctl(&["lock"]).ok();
    let _display = Xvfb::start(&mut home);
    let bus = Bus::session(&home);
    let tray = Tray::start(&home, &bus);
    tray.click("Unlock");
    wait_for("the dialog", || rig::dialog(&home));
    home.unlock(PASSPHRASE).ok();
    wait_until("the dialog to close", || rig::dialog(&home).is_none());
    // The dialog could also have gone with a tray that crashed.
    tray.wait_for("Lock now");
}

#[test]
#[ignore = "system: needs dbus and python3-dbusmock"]
fn it_registers_with_a_panel_that_comes_late_and_again_when_that_restarts() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let mut tray = Tray::start(&home, &bus);
    drop(panel::await_registration(&home, &bus));
    drop(panel::await_registration(&home, &bus));
    assert!(tray.process.0.try_wait().unwrap().is_none());
}

#[test]
#[ignore = "system: needs dbus"]
fn an_idle_tray_lets_the_vault_lock() {
    let home = Home::with_accounts(&[GITHUB]);
    let bus = Bus::session(&home);
    let tray = Tray::start(&home, &bus);
    tray.wait_for("GitHub");
    home.configure("[lock]\ngrace = '1s'");
    assert_eq!(tray.wait_for("Unlock"), LOCKED_MENU);
}

/// Waits until no thread of the process has run for a second and a half.
fn await_stillness(pid: u32) {
    let switches = || -> Vec<String> {
        let threads = fs::read_dir(format!("/proc/{pid}/task")).unwrap().flatten();
        let statuses: String =
            threads.flat_map(|thread| fs::read_to_string(thread.path().join("status"))).collect();
        statuses.lines().filter(|line| line.contains("ctxt_switches")).map(str::to_owned).collect()
    };
    wait_until("the tray to sleep", || {
        let before = switches();
        thread::sleep(Duration::from_millis(1500));
        switches() == before
    });
}

#[test]
#[ignore = "system: needs dbus"]
fn it_leaves_a_stopped_daemon_alone_without_polling_and_finds_the_next_one() {
    let mut home = Home::with_accounts(&[GITHUB]);
    scripted_dialog(&mut home, &[PASSPHRASE]);
    let bus = Bus::session(&home);
    let tray = Tray::start(&home, &bus);
    await_stillness(tray.process.0.id());
    let stop = || {
        home.ctl(&["stop"]).ok();
        wait_until("the tray to notice", || tray.property("ToolTip").contains("not running"));
    };

    stop();
    assert!(UnixStream::connect(home.paths().endpoint).is_err());
    // As systemd's socket would, this takes any connection for a wish to start the daemon.
    let socket = UnixListener::bind(home.paths().endpoint).unwrap();
    socket.set_nonblocking(true).unwrap();
    await_stillness(tray.process.0.id());
    assert!(socket.accept().is_err());
    drop(socket);
    home.unlock(PASSPHRASE).ok();
    tray.wait_for("GitHub");

    stop();
    tray.click("Unlock");
    tray.wait_for("GitHub");
}

#[test]
#[ignore = "system: needs dbus"]
fn it_ends_with_the_session() {
    let home = Home::new();
    let bus = Bus::session(&home);
    let Tray { mut process, .. } = Tray::start(&home, &bus);
    drop(bus);
    assert!(process.wait().success());
}

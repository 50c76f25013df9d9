//! Private displays.

use std::{
    fs,
    io::{BufRead, BufReader},
    os::unix::{
        fs::{PermissionsExt, chown},
        net::UnixStream,
        process::CommandExt,
    },
    path::PathBuf,
    process::Stdio,
};

use rustix::process::Signal;

use crate::support::{Home, Process, Run, wait_for, wait_until};

/// An X server. Dropping it ends its clients too.
pub(super) struct Xvfb(Process);

impl Xvfb {
    /// It becomes the home's `DISPLAY`.
    pub(super) fn start(home: &mut Home) -> Self {
        Self::with_screen(home, "800x600x24")
    }

    pub(super) fn with_screen(home: &mut Home, screen: &str) -> Self {
        let mut command = home.command("Xvfb");
        command.args(["-displayfd", "1", "-screen", "0", screen, "-nolisten", "tcp", "-noreset"]);
        let mut server = command.stdout(Stdio::piped()).stderr(Stdio::null()).background();
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        home.set("DISPLAY", format!(":{}", number.trim().parse::<u32>().unwrap()));
        home.set("NO_AT_BRIDGE", "1");
        home.set("FLAUTH_PINENTRY", "pinentry-gtk-2");
        Self(server)
    }
}

impl Drop for Xvfb {
    /// Gently, so that it removes its socket.
    fn drop(&mut self) {
        self.0.signal(Signal::TERM);
        let _ = self.0.0.wait();
    }
}

/// Starts sway, which becomes the home's `WAYLAND_DISPLAY`.
pub(super) fn sway(home: &mut Home) -> Process {
    sway_with(home, "")
}

/// With a further line of configuration.
pub(super) fn sway_with(home: &mut Home, line: &str) -> Process {
    const NOBODY: u32 = 65534;
    let (folder, config) = (home.path("wayland"), home.path("sway.conf"));
    fs::create_dir(&folder).unwrap();
    fs::write(&config, format!("xwayland disable\nswaybg_command -\n{line}\n")).unwrap();
    let mut command = home.command("sway");
    command.arg("-c").arg(config).env("XDG_RUNTIME_DIR", &folder).stderr(Stdio::null());
    command.envs([
        ("WLR_BACKENDS", "headless"),
        ("WLR_RENDERER", "pixman"),
        ("WLR_LIBINPUT_NO_DEVICES", "1"),
    ]);
    // sway refuses to run as root.
    if rustix::process::geteuid().is_root() {
        fs::set_permissions(home.path(""), fs::Permissions::from_mode(0o755)).unwrap();
        chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        command.uid(NOBODY).gid(NOBODY);
    }
    let compositor = command.background();
    let socket = folder.join("wayland-1");
    wait_until("sway to listen", || UnixStream::connect(&socket).is_ok());
    home.set("WAYLAND_DISPLAY", socket);
    compositor
}

pub(super) fn xdotool(home: &Home, arguments: &[&str]) -> String {
    home.command("xdotool").args(arguments).run().stdout.trim().to_owned()
}

/// The X11 clipboard's text; empty if there is none.
pub(super) fn pasted(home: &Home) -> String {
    selected(home, "clipboard")
}

/// The text of an X11 selection; empty if there is none.
pub(super) fn selected(home: &Home, selection: &str) -> String {
    // xclip waits for ever if the owner exits in mid-request.
    let read = home.command("timeout").args(["5", "xclip", "-o", "-selection", selection]).run();
    // A missing xclip or display must not pass for an empty selection.
    assert!(read.code != 127 && !read.stderr.contains("open display"), "{read:?}");
    read.stdout
}

/// The window of the PIN dialog, if one is up.
pub(super) fn dialog(home: &Home) -> Option<String> {
    Some(xdotool(home, &["search", "--onlyvisible", "--name", "^Flauth$"]))
        .filter(|id| !id.is_empty())
}

/// Waits for the PIN dialog, types into it and presses a key that closes it.
pub(super) fn answer_dialog(home: &Home, text: &str, key: &str) {
    let window = wait_for("the dialog", || dialog(home));
    xdotool(home, &["windowfocus", "--sync", &window, "type", text]);
    xdotool(home, &["key", key]);
    wait_until("the dialog to close", || dialog(home).is_none_or(|now| now != window));
}

/// The folders in `/proc` of this home's clipboard keepers.
pub(super) fn keepers(home: &Home) -> Vec<PathBuf> {
    let has = |file: PathBuf, part: &str| {
        fs::read(file).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains(part))
    };
    let ours = format!("HOME={}\0", home.path("home").display());
    let processes = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    processes
        .filter(|process| {
            has(process.join("cmdline"), "keep-clipboard") && has(process.join("environ"), &ours)
        })
        .collect()
}

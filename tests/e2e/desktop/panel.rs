//! A mock panel and notification server, and the tray's menu as a panel reads it.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Stdio,
    sync::LazyLock,
};

use serde_json::Value;

use crate::support::{Bus, Home, Process, Run, wait_for};

pub(super) const TRAY: &str = env!("CARGO_BIN_EXE_flauth-tray");
pub(super) const WATCHER: &str = "org.kde.StatusNotifierWatcher";
const NOTIFIER: &str = "org.freedesktop.Notifications";
const NOTIFIER_PATH: &str = "/org/freedesktop/Notifications";
const MOCK: &str = "org.freedesktop.DBus.Mock";
const MENU: &str = "com.canonical.dbusmenu";
const ITEM: &str = "org.kde.StatusNotifierItem";

/// A folder with links to all the programs but the window.
fn without_window() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("without-window");
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        for name in ["flauthd", "flauthctl", "flauth-tray"] {
            fs::hard_link(Path::new(TRAY).with_file_name(name), folder.join(name)).unwrap();
        }
        folder
    });
    &FOLDER
}

/// The arguments of each call that a mock has had.
fn calls(bus: &Bus, name: &str, path: &str, method: &str) -> Vec<Value> {
    let reply = bus
        .busctl(&["--json=short", "call", name, path, MOCK, "GetMethodCalls", "s", method])
        .json();
    let arguments = |call: &Value| {
        call[1].as_array().unwrap().iter().map(|argument| argument["data"].clone()).collect()
    };
    reply["data"][0].as_array().unwrap().iter().map(arguments).collect()
}

/// Starts a watcher, and waits until an item registers with it.
pub(super) fn await_registration(home: &Home, bus: &Bus) -> Process {
    // A template, so that the method is there from the moment that the name is.
    let template = home.path("watcher.py");
    let text = format!(
        "BUS_NAME = MAIN_IFACE = '{WATCHER}'\nMAIN_OBJ = '/StatusNotifierWatcher'\nSYSTEM_BUS = False\n\
         def load(mock, parameters):\n    mock.AddMethod(MAIN_IFACE, 'RegisterStatusNotifierItem', 's', '', '')\n"
    );
    fs::write(&template, text).unwrap();
    let watcher = bus.mock(WATCHER, &["--session", "--template", template.to_str().unwrap()]);
    wait_for("the icon to register", || {
        calls(bus, WATCHER, "/StatusNotifierWatcher", "RegisterStatusNotifierItem").pop()
    });
    watcher
}

pub(super) struct Notifier<'a> {
    bus: &'a Bus<'a>,
    _server: Process,
}

impl<'a> Notifier<'a> {
    pub(super) fn start(bus: &'a Bus<'a>) -> Self {
        Self {
            bus,
            _server: bus.mock(NOTIFIER, &["--session", "--template", "notification_daemon"]),
        }
    }

    /// Waits for a notification with this text, and gives its number and all its arguments.
    #[track_caller]
    pub(super) fn wait_for(&self, text: &str) -> (usize, String) {
        wait_for(text, || {
            let shown = calls(self.bus, NOTIFIER, NOTIFIER_PATH, "Notify");
            (1..).zip(shown.iter().map(Value::to_string)).find(|(_, notice)| notice.contains(text))
        })
    }

    /// The arguments of a notification, counted from 1.
    #[track_caller]
    pub(super) fn wait_for_number(&self, number: usize) -> String {
        let shown = || calls(self.bus, NOTIFIER, NOTIFIER_PATH, "Notify");
        wait_for("a notification", || shown().get(number - 1).map(Value::to_string))
    }

    pub(super) fn press(&self, notice: usize, key: &str) {
        let signal =
            ["sssav", NOTIFIER, "ActionInvoked", "us", "2", "u", &notice.to_string(), "s", key];
        self.bus
            .busctl(&[&["call", NOTIFIER, NOTIFIER_PATH, MOCK, "EmitSignal"], &signal[..]].concat())
            .ok();
    }

    pub(super) fn has_closed(&self, notice: usize) -> bool {
        calls(self.bus, NOTIFIER, NOTIFIER_PATH, "CloseNotification")
            .iter()
            .any(|call| call[0] == notice)
    }
}

pub(super) struct Tray<'a> {
    bus: &'a Bus<'a>,
    name: String,
    pub(super) process: Process,
}

impl<'a> Tray<'a> {
    /// Of an install without the window.
    pub(super) fn start(home: &Home, bus: &'a Bus<'a>) -> Self {
        Self::run(home, bus, &without_window().join("flauth-tray"))
    }

    pub(super) fn with_window(home: &Home, bus: &'a Bus<'a>) -> Self {
        Self::run(home, bus, Path::new(TRAY))
    }

    /// Returns once it has heard from the daemon.
    fn run(home: &Home, bus: &'a Bus<'a>, program: &Path) -> Self {
        let process = home.command(program).stderr(Stdio::null()).background();
        let tray = Self { bus, name: format!("{ITEM}-{}-1", process.0.id()), process };
        wait_for("the icon", || bus.has_name(&tray.name).then_some(()));
        wait_for("the daemon's state", || {
            (!tray.property("ToolTip").contains("not running")).then_some(())
        });
        tray
    }

    pub(super) fn property(&self, name: &str) -> String {
        self.bus.busctl(&["get-property", &self.name, "/StatusNotifierItem", ITEM, name]).ok()
    }

    pub(super) fn middle_click(&self) {
        self.bus
            .busctl(&[
                "call",
                &self.name,
                "/StatusNotifierItem",
                ITEM,
                "SecondaryActivate",
                "ii",
                "0",
                "0",
            ])
            .ok();
    }

    /// Each entry's id and label, with `-` for a separator.
    fn entries(&self) -> Vec<(String, String)> {
        let call = [
            "--json=short",
            "--",
            "call",
            &self.name,
            "/MenuBar",
            MENU,
            "GetLayout",
            "iias",
            "0",
            "-1",
            "0",
        ];
        let layout = self.bus.busctl(&call).json();
        let entry = |entry: &Value| {
            (
                entry["data"][0].to_string(),
                entry["data"][1]["label"]["data"].as_str().unwrap_or("-").to_owned(),
            )
        };
        layout["data"][1][2].as_array().unwrap().iter().map(entry).collect()
    }

    /// Waits for a label that holds `text`, and gives all the labels.
    #[track_caller]
    pub(super) fn wait_for(&self, text: &str) -> Vec<String> {
        wait_for(text, || {
            let labels: Vec<_> = self.entries().into_iter().map(|(_, label)| label).collect();
            labels.iter().any(|label| label.contains(text)).then_some(labels)
        })
    }

    #[track_caller]
    pub(super) fn click(&self, text: &str) {
        let (id, _) =
            wait_for(text, || self.entries().into_iter().find(|(_, label)| label.contains(text)));
        // Quit may end the tray before it replies.
        self.bus.busctl(&[
            "call", &self.name, "/MenuBar", MENU, "Event", "isvu", &id, "clicked", "i", "0", "0",
        ]);
    }
}

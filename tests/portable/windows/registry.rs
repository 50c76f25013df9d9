//! Starting at login, and being found by browsers.

use std::{fs, os::windows::process::CommandExt, path::Path};

use serde_json::Value;
use windows_registry::CURRENT_USER;

use crate::{home::Home, output::Output};

fn value(key: &str, name: &str) -> Option<String> {
    CURRENT_USER.open(format!(r"Software\{key}")).and_then(|key| key.get_string(name)).ok()
}

#[test]
#[ignore = "wine: writes to the registry"]
fn the_login_command_starts_the_daemon_of_its_vault() {
    let (home, run) = (Home::new(), r"Microsoft\Windows\CurrentVersion\Run");
    home.ctl(&["service", "install", "--tray"]).says(0, "installed and running");
    assert!(value(run, "flauth-tray").unwrap().contains("--at-login flauth-tray"));
    Home::new().ctl(&["service", "uninstall"]).fails(1, "another vault");
    home.ctl(&["stop"]).ok();
    assert!(home.ctl(&["service", "status"]).ok().contains("stopped"));

    let login = value(run, "flauthd").unwrap();
    let (program, arguments) = login[1..].split_once("\" ").unwrap();
    let mut command = home.command(program);
    Output::of(command.env_remove("FLAUTH_HOME").raw_arg(arguments), "").ok();
    assert_eq!(home.ctl(&["service", "status"]).ok(), "Installed and running.");

    home.ctl(&["service", "uninstall"]).says(0, "Removed");
    assert_eq!([value(run, "flauthd"), value(run, "flauth-tray")], [None, None]);
}

#[test]
#[ignore = "wine: writes to the registry"]
fn each_browsers_key_leads_to_the_host() {
    let home = Home::new();
    for profiles in [r"Mozilla\Firefox", "BraveSoftware", r"Microsoft\Edge"] {
        fs::create_dir_all(home.path(profiles)).unwrap();
    }
    let named = |browser| value(&format!(r"{browser}\NativeMessagingHosts\flauth.native_host"), "");
    let browsers = [
        ("Mozilla", "allowed_extensions"),
        (r"Google\Chrome", "allowed_origins"),
        (r"Microsoft\Edge", "allowed_origins"),
    ];
    home.ctl(&["browser", "install"]).ok();
    for (browser, allowed) in browsers {
        let manifest: Value =
            serde_json::from_slice(&fs::read(named(browser).unwrap()).unwrap()).unwrap();
        let host = Path::new(manifest["path"].as_str().unwrap());
        assert!(
            host.ends_with("flauth-native-host.exe")
                && host.is_file()
                && manifest[allowed].is_array()
        );
    }

    CURRENT_USER.remove_tree(r"Software\Mozilla\NativeMessagingHosts\flauth.native_host").unwrap();
    assert!(home.ctl(&["doctor"]).stdout.contains("the host is not registered"));
    home.ctl(&["browser", "uninstall"]).ok();
    assert_eq!(browsers.map(|(browser, _)| named(browser)), [None, None, None]);
}

use std::{fs, path::Path};

use serde_json::{Value, json};

use crate::support::{FLAUTHCTL, Home, Run};

const MANIFEST: &str = "flauth.native_host.json";
const FIREFOX_HOSTS: &str = "home/.mozilla/native-messaging-hosts";

/// A home with these folders, and a `PATH` that shows none of this machine's browsers.
fn home_with(folders: &[&str]) -> Home {
    let mut home = Home::new();
    home.set("PATH", home.path("bin"));
    for folder in folders {
        fs::create_dir_all(home.path("home").join(folder)).unwrap();
    }
    home
}

fn manifest(home: &Home, folder: &str) -> Value {
    serde_json::from_slice(&fs::read(home.path(folder).join(MANIFEST)).unwrap()).unwrap()
}

#[test]
fn install_registers_every_installed_browser_and_uninstall_undoes_it() {
    let folders =
        ["google-chrome", "chromium", "BraveSoftware/Brave-Browser", "microsoft-edge", "vivaldi"]
            .map(|name| format!(".config/{name}"));
    let home = home_with(&folders.each_ref().map(String::as_str));
    let hosts = folders.map(|folder| format!("home/{folder}/NativeMessagingHosts"));
    let printed = home.ctl(&["browser", "install"]).ok();
    assert!(printed.contains("Load unpacked") && !printed.contains("Firefox"), "{printed}");
    assert!(printed.contains(home.data("extension").to_str().unwrap()), "{printed}");
    for folder in &hosts {
        let manifest = manifest(&home, folder);
        assert_eq!(manifest["path"], env!("CARGO_BIN_EXE_flauth-native-host"));
        assert_eq!(manifest["allowed_origins"].as_array().unwrap().len(), 1);
    }
    assert!(home.data("extension/popup/main.js").is_file());
    assert!(!home.path("home/.mozilla").exists());

    let neighbour = home.path(&hosts[0]).join("another.host.json");
    fs::write(&neighbour, "{}").unwrap();
    home.ctl(&["browser", "uninstall"]).says(0, "Removed");
    assert!(hosts.iter().all(|folder| !home.path(folder).join(MANIFEST).exists()));
    assert!(neighbour.exists() && !home.data("extension").exists());
    home.ctl(&["browser", "uninstall"]).says(0, "not installed");
}

#[test]
fn firefox_with_its_profiles_in_the_config_folder_is_registered_in_the_old_one() {
    let home = home_with(&[".config/mozilla"]);
    assert!(home.ctl(&["browser", "install"]).ok().contains("about:debugging"));
    let extension: Value =
        serde_json::from_slice(&fs::read(home.data("extension/manifest.json")).unwrap()).unwrap();
    let id = &extension["browser_specific_settings"]["gecko"]["id"];
    assert_eq!(manifest(&home, FIREFOX_HOSTS)["allowed_extensions"], json!([id]));
}

#[test]
fn a_browser_that_was_never_started_is_found_by_its_program() {
    let mut home = home_with(&["../bin"]);
    fs::write(home.path("bin/vivaldi"), "").unwrap();
    home.set("XDG_CONFIG_HOME", home.path("settings"));
    home.ctl(&["browser", "install"]).ok();
    assert_eq!(manifest(&home, "settings/vivaldi/NativeMessagingHosts")["type"], "stdio");
}

#[test]
fn a_sandboxed_browser_alone_is_a_warning_and_no_success() {
    for (folder, name) in [
        (".var/app/org.mozilla.firefox", "Firefox (Flatpak)"),
        ("snap/chromium", "Chromium (Snap)"),
    ] {
        let home = home_with(&[folder]);
        let warning = format!("{name}: its sandbox cannot reach the host");
        home.ctl(&["browser", "install"]).fails(1, &warning).says(1, "found no browser");
    }
}

#[test]
fn firefox_as_a_snap_is_registered_for_the_portal() {
    let home = home_with(&["snap/firefox"]);
    home.ctl(&["browser", "install"]).says(0, "portal");
    assert_eq!(manifest(&home, FIREFOX_HOSTS)["type"], "stdio");
}

#[test]
fn chosen_folders_and_ids_are_remembered() {
    let home = home_with(&[]);
    let id = "p".repeat(32);
    home.ctl(&["browser", "install", "--extension-id", "*"]).fails(2, "32 letters");
    home.ctl(&["browser", "install", "--chromium-dir", "a", "--extension-id", &id]).ok();
    home.ctl(&["browser", "install", "--firefox-dir", "b"]).ok();
    assert_eq!(manifest(&home, "a")["allowed_origins"][1], format!("chrome-extension://{id}/"));
    assert!(manifest(&home, "b")["allowed_extensions"].is_array());
    home.ctl(&["browser", "uninstall"]).ok();
    assert!(!home.path("a").join(MANIFEST).exists() && !home.path("b").join(MANIFEST).exists());
}

#[test]
fn one_unwritable_folder_does_not_stop_the_others() {
    let home = home_with(&[".config/chromium", ".mozilla"]);
    fs::write(home.path("home/.config/chromium/NativeMessagingHosts"), "").unwrap();
    home.ctl(&["browser", "install"]).says(1, "cannot write");
    assert_eq!(manifest(&home, FIREFOX_HOSTS)["type"], "stdio");
}

#[test]
fn installing_again_leaves_no_file_of_an_older_release() {
    let home = home_with(&[".mozilla"]);
    home.ctl(&["browser", "install"]).ok();
    fs::write(home.data("extension/old.js"), "").unwrap();
    home.ctl(&["browser", "install"]).ok();
    assert!(!home.data("extension/old.js").exists() && home.data("extension/popup.html").exists());
}

#[test]
fn install_refuses_to_register_a_host_that_is_not_there() {
    let home = home_with(&[".mozilla"]);
    let alone = tempfile::tempdir_in(Path::new(FLAUTHCTL).parent().unwrap()).unwrap();
    let program = alone.path().join("flauthctl");
    fs::hard_link(FLAUTHCTL, &program).unwrap();
    home.command(program)
        .args(["browser", "install"])
        .run()
        .fails(1, "flauth-native-host is missing");
    assert!(!home.path(FIREFOX_HOSTS).exists());
}

#[test]
fn doctor_names_each_fault_of_the_setup_and_install_mends_them() {
    let home = home_with(&[".config/chromium"]);
    let subjects = ["browser extension", "Chromium", "Firefox", "Brave (Snap)"];
    let troubled = || {
        let report = home.ctl(&["doctor", "--json"]).stdout;
        let checks: Vec<Value> = serde_json::from_str(&report).unwrap();
        let fails =
            |subject: &&str| checks.iter().any(|c| c["subject"] == *subject && c["ok"] == false);
        subjects.into_iter().filter(fails).collect::<Vec<_>>()
    };
    assert!(troubled().is_empty(), "not wanting the extension is no fault");
    home.ctl(&["browser", "install"]).ok();
    assert!(troubled().is_empty());

    let hosts = "home/.config/chromium/NativeMessagingHosts";
    let mut moved = manifest(&home, hosts);
    moved["path"] = json!("/moved/flauth-native-host");
    fs::write(home.path(hosts).join(MANIFEST), moved.to_string()).unwrap();
    fs::write(home.data("extension/background.js"), "// another release").unwrap();
    fs::create_dir(home.path("home/.mozilla")).unwrap();
    fs::create_dir_all(home.path("home/snap/brave")).unwrap();
    assert_eq!(troubled(), subjects);
    home.ctl(&["browser", "install"]).ok();
    assert_eq!(troubled(), ["Brave (Snap)"]);
}

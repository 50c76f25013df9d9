//! Where browsers look for native hosts: a registry key, which names the manifest.

use std::{io, path::Path};

use flauth_system::win32;
use windows_registry::{CURRENT_USER, LOCAL_MACHINE};

use super::{Browser, Family, Sandbox};

const PROGRAMS: &str = r"Software\Microsoft\Windows\CurrentVersion\App Paths";

struct Entry {
    name: &'static str,
    /// Its key under `Software`. Brave and Vivaldi read Chrome's.
    key: &'static str,
    /// Its folder in the user's local application data.
    profiles: &'static str,
    /// This tells of a browser that has never been started.
    program: Option<&'static str>,
}

const CHROME: &str = r"Google\Chrome";
const MOZILLA: &str = "Mozilla";
const TABLE: [Entry; 6] = [
    Entry { name: "Chrome", key: CHROME, profiles: CHROME, program: Some("chrome.exe") },
    Entry { name: "Chromium", key: "Chromium", profiles: "Chromium", program: None },
    Entry { name: "Brave", key: CHROME, profiles: "BraveSoftware", program: Some("brave.exe") },
    Entry {
        name: "Edge",
        key: r"Microsoft\Edge",
        profiles: r"Microsoft\Edge",
        program: Some("msedge.exe"),
    },
    Entry { name: "Vivaldi", key: CHROME, profiles: "Vivaldi", program: Some("vivaldi.exe") },
    Entry {
        name: "Firefox",
        key: MOZILLA,
        profiles: r"Mozilla\Firefox",
        program: Some("firefox.exe"),
    },
];

/// Every browser of the table, installed or not.
pub(crate) fn known() -> Vec<Browser> {
    let Some(local) = win32::local_app_data() else { return Vec::new() };
    TABLE.iter().map(|entry| entry.browser(&local)).collect()
}

/// No browser here is shut off from the host.
pub fn sandboxes() -> Vec<Sandbox> {
    Vec::new()
}

/// Tells the browser where its manifest is.
pub(crate) fn announce(browser: &Browser) -> io::Result<()> {
    let Some(key) = host_key(browser) else { return Ok(()) };
    Ok(CURRENT_USER.create(key)?.set_string("", browser.manifest_path().to_string_lossy())?)
}

pub(crate) fn is_announced(browser: &Browser) -> bool {
    host_key(browser).is_none_or(|key| {
        let named = CURRENT_USER.open(key).and_then(|key| key.get_string(""));
        named.is_ok_and(|named| Path::new(&named) == browser.manifest_path())
    })
}

pub(crate) fn withdraw(browser: &Browser) -> io::Result<()> {
    match host_key(browser) {
        Some(key) if is_announced(browser) => Ok(CURRENT_USER.remove_tree(key)?),
        _ => Ok(()),
    }
}

/// `None` for a folder that the user named, whose browser's key only they know.
fn host_key(browser: &Browser) -> Option<String> {
    let owner = TABLE.iter().find(|entry| entry.name == browser.name)?.key;
    let manifest = browser.manifest_path();
    Some(format!(r"Software\{owner}\NativeMessagingHosts\{}", manifest.file_stem()?.to_str()?))
}

impl Entry {
    fn browser(&self, local: &Path) -> Browser {
        let (family, folder) = match self.key {
            MOZILLA => (Family::Firefox, "firefox"),
            _ => (Family::Chromium, "chromium"),
        };
        let is_listed = |program| {
            [CURRENT_USER, LOCAL_MACHINE]
                .iter()
                .any(|root| root.open(format!(r"{PROGRAMS}\{program}")).is_ok())
        };
        Browser {
            name: self.name.to_owned(),
            family,
            hosts_folder: local.join("flauth-hosts").join(folder),
            installed: local.join(self.profiles).is_dir() || self.program.is_some_and(is_listed),
        }
    }
}

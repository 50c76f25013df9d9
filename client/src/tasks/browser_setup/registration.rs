//! The manifests that tell browsers where the host is, and which extension may start it.

use std::{
    collections::BTreeSet,
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use flauth_common::Paths;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::extension::{CHROMIUM_ID, FIREFOX_ID};
use crate::system::{
    browsers::{self, Browser, Family, HOST_NAME},
    process,
};

pub(crate) fn register(browser: &Browser, manifest: &Value) -> io::Result<()> {
    fs::create_dir_all(&browser.hosts_folder)?;
    write_json(&browser.manifest_path(), manifest)?;
    browsers::announce(browser)
}

/// What the user has added to `install`, kept for the next one, for `uninstall` and for `doctor`.
#[derive(Default, Serialize, Deserialize)]
pub struct Choices {
    pub(crate) folders: BTreeSet<(Family, PathBuf)>,
    pub(crate) extension_ids: BTreeSet<String>,
}

impl Choices {
    pub(crate) fn path(paths: &Paths) -> PathBuf {
        paths.data.join("browsers.json")
    }

    /// An unreadable file counts as none: giving the options again is all that it costs.
    pub fn load(paths: &Paths) -> Self {
        let bytes = fs::read(Self::path(paths)).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    pub(crate) fn save(&self, paths: &Paths) -> io::Result<()> {
        write_json(&Self::path(paths), self)
    }

    /// The system's table, then the user's folders.
    pub fn browsers(&self) -> Vec<Browser> {
        let chosen = self.folders.iter().map(|(family, folder)| Browser {
            name: format!("{family:?}-based"),
            family: *family,
            hosts_folder: folder.clone(),
            installed: true,
        });
        browsers::known().into_iter().chain(chosen).collect()
    }

    pub(crate) fn manifest(&self, family: Family, host: &str) -> Value {
        let ids = [CHROMIUM_ID].into_iter().chain(self.extension_ids.iter().map(String::as_str));
        let (key, allowed) = match family {
            Family::Chromium => {
                ("allowed_origins", ids.map(|id| format!("chrome-extension://{id}/")).collect())
            }
            Family::Firefox => ("allowed_extensions", vec![FIREFOX_ID.to_owned()]),
        };
        json!({
            "name": HOST_NAME,
            "description": "Connects Flauth's extension to its daemon",
            "type": "stdio",
            "path": host,
            key: allowed,
        })
    }
}

/// The host's path as a manifest gives it, or why there is none.
pub(crate) fn host_program() -> Result<String, String> {
    let path = process::sibling("flauth-native-host")
        .map_err(|cause| format!("cannot tell where this program is: {cause}"))?;
    match path.to_str() {
        _ if !path.is_file() => Err(format!("{} is missing. Install Flauth again", path.display())),
        Some(text) => Ok(text.to_owned()),
        None => Err(format!(
            "{} is not UTF-8, as browsers need. Install Flauth elsewhere",
            path.display()
        )),
    }
}

/// In one step, as a browser may read the file at any moment.
fn write_json(path: &Path, value: &impl Serialize) -> io::Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    writeln!(file, "{}", serde_json::to_string_pretty(value)?)?;
    file.persist(path)?;
    Ok(())
}

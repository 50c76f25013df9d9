//! The extension's files, which this program carries, as a folder or as a store's zip.

use std::{
    fs,
    io::{self, Cursor, Write},
    path::{Path, PathBuf},
};

use flauth_common::Paths;
use serde_json::{Map, Value};
use zip::{CompressionMethod::Stored, ZipWriter, write::SimpleFileOptions};

use crate::system::browsers::Family;

/// What Chromium derives from the manifest's `key`.
pub(crate) const CHROMIUM_ID: &str = "bcomhlkkjmomfpflnegngdjhnhginpla";
pub(crate) const FIREFOX_ID: &str = "{46383be4-03e4-45cb-a701-d7a75cda35f8}";
pub const MANIFEST: &str = "manifest.json";

macro_rules! embed {
    ($($name:literal,)*) => {
        &[$(($name, include_bytes!(concat!("../../../extension/", $name)))),*]
    };
}

const FILES: &[(&str, &[u8])] = embed![
    "_locales/en/messages.json",
    "_locales/zh_CN/messages.json",
    "background.js",
    "icons/128.png",
    "icons/16.png",
    "icons/32.png",
    "icons/48.png",
    "lib/fill.js",
    "lib/host.js",
    "lib/keys.js",
    "lib/selection.js",
    "lib/tab.js",
    "lib/time.js",
    "manifest.json",
    "page/contents.js",
    "page/dom.js",
    "page/find.js",
    "page/judge.js",
    "page/keys.js",
    "page/main.js",
    "page/rows.js",
    "page/selection.js",
    "page/terms.js",
    "page/type.js",
    "page/words.js",
    "popup.html",
    "popup/accounts.css",
    "popup/accounts.js",
    "popup/base.css",
    "popup/early-keys.js",
    "popup/enrol.js",
    "popup/finger.js",
    "popup/first-code.js",
    "popup/key-form.js",
    "popup/main.js",
    "popup/page.js",
    "popup/panels.css",
    "popup/question.js",
    "popup/screen.js",
    "popup/session.js",
    "popup/shortcut.js",
    "popup/text.js",
    "popup/trouble.js",
    "popup/unlock.js",
    "popup/use.js",
    "popup/window.js",
];

pub fn folder(paths: &Paths) -> PathBuf {
    paths.data.join("extension")
}

/// Replaces the folder as a whole, so that no file of another release stays in it.
pub(crate) fn unpack(paths: &Paths) -> io::Result<()> {
    let scratch = tempfile::tempdir_in(&paths.data)?;
    let fresh = scratch.path().join("new");
    for (name, content) in FILES {
        let path = fresh.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&fresh))?;
        fs::write(path, content)?;
    }
    let folder = folder(paths);
    if folder.exists() {
        fs::rename(&folder, scratch.path().join("old"))?;
    }
    fs::rename(fresh, folder)
}

pub fn is_current(folder: &Path) -> bool {
    FILES
        .iter()
        .all(|(name, content)| fs::read(folder.join(name)).is_ok_and(|found| found == *content))
}

/// The same bytes on every run: the files are stored in one order, with one date.
pub(crate) fn zip(family: Family) -> io::Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in FILES {
        archive.start_file(name, SimpleFileOptions::DEFAULT.compression_method(Stored))?;
        match *name {
            MANIFEST => archive.write_all(&store_manifest(content, family)?)?,
            _ => archive.write_all(content)?,
        }
    }
    Ok(archive.finish()?.into_inner())
}

fn store_manifest(source: &[u8], family: Family) -> serde_json::Result<Vec<u8>> {
    let mut manifest: Map<String, Value> = serde_json::from_slice(source)?;
    // A store assigns a key of its own.
    manifest.remove("key");
    // Edge's store refuses Firefox's kind of background, and Mozilla's remarks on Chromium's.
    let (foreign_key, foreign_background) = match family {
        Family::Chromium => ("browser_specific_settings", "scripts"),
        Family::Firefox => ("minimum_chrome_version", "service_worker"),
    };
    manifest.remove(foreign_key);
    if let Some(Value::Object(background)) = manifest.get_mut("background") {
        background.remove(foreign_background);
    }
    if let (Family::Chromium, Some(Value::Object(action))) = (family, manifest.get_mut("action")) {
        action.remove("default_area");
    }
    serde_json::to_vec_pretty(&manifest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_files(path: &Path) -> usize {
        match fs::read_dir(path) {
            Ok(entries) => entries.map(|entry| count_files(&entry.unwrap().path())).sum(),
            Err(_) => 1,
        }
    }

    #[test]
    fn every_file_is_embedded_and_has_this_release_number() {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("extension");
        assert_eq!(count_files(&source), FILES.len());
        let manifest: Value =
            serde_json::from_slice(&fs::read(source.join(MANIFEST)).unwrap()).unwrap();
        assert_eq!(manifest["version"], env!("CARGO_PKG_VERSION"));
    }
}

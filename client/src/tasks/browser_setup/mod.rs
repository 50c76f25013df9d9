//! Registering the native host with browsers, and unpacking the extension for them.

pub mod contact;
pub mod extension;
pub(super) mod registration;

use std::{fs, io, path::Path};

use flauth_common::Paths;
pub use registration::Choices;

use super::Failure;
use crate::system::browsers::{self, Browser};

/// Gives the browsers that it found, and reports each that it has registered with.
pub fn install(
    paths: &Paths,
    choices: &Choices,
    mut registered: impl FnMut(&Browser),
) -> Result<Vec<Browser>, Failure> {
    let host = registration::host_program().map_err(Failure::other)?;
    let mut found = choices.browsers();
    found.retain(|browser| browser.installed);
    if found.is_empty() {
        return Err(Failure::NoBrowser);
    }

    paths.create_private_folders()?;
    extension::unpack(paths).map_err(cannot("write", &extension::folder(paths)))?;
    // One browser's unwritable folder must not cost the others.
    let mut outcome = Ok(());
    for browser in &found {
        match registration::register(browser, &choices.manifest(browser.family, &host)) {
            Ok(()) => registered(browser),
            Err(cause) => outcome = Err(cannot("write", &browser.manifest_path())(cause)),
        }
    }
    outcome?;
    choices.save(paths).map_err(cannot("write", &Choices::path(paths)))?;
    Ok(found)
}

/// Whether anything was installed. It reports each file that it has removed.
pub fn uninstall(paths: &Paths, removed: impl Fn(&Path)) -> Result<bool, Failure> {
    let known = Choices::load(paths).browsers();
    known
        .iter()
        .try_for_each(browsers::withdraw)
        .map_err(Failure::cannot("unregister the host"))?;
    let _ = fs::remove_file(contact::path(paths));
    let manifests = known.iter().map(Browser::manifest_path);
    let mut removed_any = false;
    for path in manifests.chain([extension::folder(paths), Choices::path(paths)]) {
        let Ok(found) = fs::symlink_metadata(&path) else { continue };
        let removal =
            if found.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) };
        removal.map_err(cannot("remove", &path))?;
        removed(&path);
        removed_any = true;
    }
    Ok(removed_any)
}

pub(crate) fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Failure + use<> {
    Failure::cannot(format!("{verb} {}", path.display()))
}

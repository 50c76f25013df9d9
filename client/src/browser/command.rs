//! `flauthctl browser`.

use std::{
    fs, io,
    path::{self, Path, PathBuf},
};

use flauth_proto::Paths;

use super::{
    Browser, Family, extension,
    registration::{self, Choices},
};
use crate::{
    cli::{Failure, output},
    platform::browsers,
    text,
};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Register the host with every installed browser, and unpack the extension
    Install(Install),
    /// Remove all that `install` wrote
    Uninstall,
    /// Build the extension's zip for each store
    Package {
        /// Where to put them
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
}

#[derive(clap::Args)]
pub(crate) struct Install {
    /// Also register in this NativeMessagingHosts folder, for another Chromium-based browser or profile
    #[arg(long, value_name = "FOLDER")]
    chromium_dir: Vec<PathBuf>,
    /// Also register in this native-messaging-hosts folder, for another Firefox-based browser
    #[arg(long, value_name = "FOLDER")]
    firefox_dir: Vec<PathBuf>,
    /// Also let in the Chromium extension with this id, which a store gave it
    #[arg(long, value_name = "ID", value_parser = extension_id)]
    extension_id: Vec<String>,
}

fn extension_id(text: &str) -> Result<String, &'static str> {
    let valid = text.len() == 32 && text.bytes().all(|letter| matches!(letter, b'a'..=b'p'));
    valid.then(|| text.to_owned()).ok_or("an id is 32 letters from a to p")
}

impl Command {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Install(install) => install.run(&Paths::from_env()?),
            Self::Uninstall => uninstall(&Paths::from_env()?),
            Self::Package { folder } => package(&folder),
        }
    }
}

impl Install {
    fn run(self, paths: &Paths) -> Result<(), Failure> {
        let host = registration::host_program().map_err(Failure::other)?;
        let choices = self.added_to(Choices::load(paths))?;
        for sandbox in browsers::sandboxes() {
            output::say(format_args!("Warning: {}: {}.", sandbox.name, sandbox.advice()));
        }
        let mut found = choices.browsers();
        found.retain(|browser| browser.installed);
        if found.is_empty() {
            return Err(Failure::other(
                "found no browser that can reach the host. Install one, or give its folder with \
                 --chromium-dir or --firefox-dir",
            ));
        }

        paths.create_private_folders()?;
        extension::unpack(paths).map_err(cannot("write", &extension::folder(paths)))?;
        // One browser's unwritable folder must not cost the others.
        let mut outcome = Ok(());
        let mut rows = Vec::new();
        for browser in &found {
            let path = browser.manifest_path();
            match browser.register(&choices.manifest(browser.family, &host)) {
                Ok(()) => rows.push([browser.name.clone(), path.display().to_string()]),
                Err(cause) => outcome = Err(cannot("write", &path)(cause)),
            }
        }
        output::print_table(["BROWSER", "REGISTERED IN"], &rows)?;
        outcome?;
        choices.save(paths).map_err(cannot("write", &Choices::path(paths)))?;
        explain_loading(paths, &found)
    }

    fn added_to(self, mut choices: Choices) -> Result<Choices, Failure> {
        choices.extension_ids.extend(self.extension_id);
        for (family, folders) in
            [(Family::Chromium, self.chromium_dir), (Family::Firefox, self.firefox_dir)]
        {
            for folder in folders {
                choices
                    .folders
                    .insert((family, path::absolute(&folder).map_err(cannot("use", &folder))?));
            }
        }
        Ok(choices)
    }
}

fn explain_loading(paths: &Paths, found: &[Browser]) -> Result<(), Failure> {
    let folder = extension::folder(paths);
    let has = |family| found.iter().any(|browser| browser.family == family);
    if has(Family::Chromium) {
        output::print(format_args!(
            "\nIn a Chromium-based browser, open chrome://extensions, turn on Developer mode,\n\
             choose \"Load unpacked\" and pick\n  {}",
            text::path(&folder)
        ))?;
    }
    if has(Family::Firefox) {
        output::print(format_args!(
            "\nIn Firefox, open about:debugging#/runtime/this-firefox, choose\n\
             \"Load Temporary Add-on\" and pick\n  {}\n\
             That lasts until Firefox quits. To keep it, have the zip from\n\
             `flauthctl browser package` signed, as the manual's browser page describes.",
            text::path(&folder.join(extension::MANIFEST))
        ))?;
    }
    output::print("\nThen press Alt+Shift+L on a page that asks for a code.")?;
    if paths.from_flauth_home {
        output::say(
            "Note: the browser finds this vault only if it is started with the same FLAUTH_HOME.",
        );
    }
    Ok(())
}

fn uninstall(paths: &Paths) -> Result<(), Failure> {
    let known = Choices::load(paths).browsers();
    known
        .iter()
        .try_for_each(browsers::withdraw)
        .map_err(Failure::cannot("unregister the host"))?;
    let manifests = known.iter().map(Browser::manifest_path);
    let mut removed_any = false;
    for path in manifests.chain([extension::folder(paths), Choices::path(paths)]) {
        let Ok(found) = fs::symlink_metadata(&path) else { continue };
        let removal =
            if found.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) };
        removal.map_err(cannot("remove", &path))?;
        output::say(format_args!("Removed {}", text::path(&path)));
        removed_any = true;
    }
    output::say(match removed_any {
        true => "Remove Flauth from each browser's list of extensions too.",
        false => "The extension is not installed.",
    });
    Ok(())
}

fn package(folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(cannot("create", folder))?;
    for (family, store) in [(Family::Chromium, "chromium"), (Family::Firefox, "firefox")] {
        let path = folder.join(format!("flauth-{}-{store}.zip", env!("CARGO_PKG_VERSION")));
        extension::zip(family)
            .and_then(|zip| fs::write(&path, zip))
            .map_err(cannot("write", &path))?;
        output::print(text::path(&path))?;
    }
    Ok(())
}

fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Failure + use<> {
    Failure::cannot(format!("{verb} {}", path.display()))
}

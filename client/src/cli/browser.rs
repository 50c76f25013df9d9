//! `flauthctl browser`.

use std::{
    fs,
    path::{self, Path, PathBuf},
};

use flauth_common::Paths;

use super::{Failure, output};
use crate::{
    system::browsers::{self, Browser, Family},
    tasks::browser_setup::{self, Choices, cannot, extension},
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
        let choices = self.added_to(Choices::load(paths))?;
        for sandbox in browsers::sandboxes() {
            output::say(format_args!("Warning: {}: {}.", sandbox.name, sandbox.advice()));
        }
        let mut rows = Vec::new();
        let found = browser_setup::install(paths, &choices, |browser| {
            rows.push([browser.name.clone(), browser.manifest_path().display().to_string()]);
        });
        output::print_table(["BROWSER", "REGISTERED IN"], &rows)?;
        explain_loading(paths, &found?)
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
    output::say(match browser_setup::uninstall(paths, output::say_file("Removed"))? {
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

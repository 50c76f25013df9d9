//! Whether browsers can reach the host.

use std::fs;

use flauth_proto::Paths;
use serde_json::Value;

use super::Check;
use crate::{
    system::browsers::{self, Browser},
    tasks::browser_setup::{Choices, extension, registration},
};

const REMEDY: &str = "Run `flauthctl browser install`";

pub(super) fn checks(paths: &Paths) -> Vec<Check> {
    let choices = Choices::load(paths);
    let folder = extension::folder(paths);
    let mut known = choices.browsers();
    let subject = "browser extension".to_owned();
    if !folder.exists() && !known.iter().any(|browser| browser.manifest_path().exists()) {
        return vec![(subject, Ok("not installed; `flauthctl browser install` sets it up".into()))];
    }
    known.retain(|browser| browser.installed);
    let unpacked = if !extension::is_current(&folder) {
        Err(format!("its files are missing or of another release. {REMEDY}, and reload it"))
    } else if known.is_empty() {
        Err(format!("no browser can reach the host. Install one. {REMEDY} afterwards"))
    } else {
        Ok(folder.display().to_string())
    };
    let registered = known.iter().map(|browser| (browser.name.clone(), check(browser, &choices)));
    let sandboxed = browsers::sandboxes().into_iter().map(|sandbox| {
        let advice = sandbox.advice().to_owned();
        (sandbox.name, if sandbox.has_portal { Ok(advice) } else { Err(advice) })
    });
    [(subject, unpacked)].into_iter().chain(registered).chain(sandboxed).collect()
}

fn check(browser: &Browser, choices: &Choices) -> Result<String, String> {
    let expected = choices.manifest(browser.family, &registration::host_program()?);
    let path = browser.manifest_path();
    let bytes = fs::read(&path).ok().filter(|_| browsers::is_announced(browser));
    let bytes = bytes.ok_or_else(|| format!("the host is not registered. {REMEDY}"))?;
    if serde_json::from_slice::<Value>(&bytes).is_ok_and(|found| found == expected) {
        Ok(format!("the host is registered in {}", browser.hosts_folder.display()))
    } else {
        Err(format!("{} is not for this copy of Flauth. {REMEDY}", path.display()))
    }
}

//! Whether browsers can reach the host.

use std::fs;

use flauth_common::Paths;
use serde_json::Value;

use super::{Check, Finding, Subject};
use crate::{
    system::browsers::{self, Browser},
    tasks::browser_setup::{Choices, extension, registration},
};

pub(super) fn checks(paths: &Paths) -> Vec<Check> {
    let choices = Choices::load(paths);
    let folder = extension::folder(paths);
    let mut known = choices.browsers();
    if !folder.exists() && !known.iter().any(|browser| browser.manifest_path().exists()) {
        return vec![Subject::Extension.fine(Finding::NoExtension)];
    }
    known.retain(|browser| browser.installed);
    let unpacked = if !extension::is_current(&folder) {
        Err(Finding::OldExtension)
    } else if known.is_empty() {
        Err(Finding::NoBrowser)
    } else {
        Ok(folder.display().to_string())
    };
    let registered =
        known.iter().map(|it| Subject::Browser(it.name.clone()).found(check(it, &choices)));
    let sandboxed = browsers::sandboxes().into_iter().map(|sandbox| {
        let advice = sandbox.advice().to_owned();
        let subject = Subject::Browser(sandbox.name);
        if sandbox.has_portal { subject.fine(advice) } else { subject.problem(advice) }
    });
    [Subject::Extension.found(unpacked)].into_iter().chain(registered).chain(sandboxed).collect()
}

fn check(browser: &Browser, choices: &Choices) -> Result<String, Finding> {
    let expected = choices.manifest(browser.family, &registration::host_program()?);
    let path = browser.manifest_path();
    let bytes = fs::read(&path).ok().filter(|_| browsers::is_announced(browser));
    let bytes = bytes.ok_or(Finding::HostUnregistered)?;
    if serde_json::from_slice::<Value>(&bytes).is_ok_and(|found| found == expected) {
        Ok(format!("the host is registered in {}", browser.hosts_folder.display()))
    } else {
        Err(Finding::OtherHost { manifest: path.display().to_string() })
    }
}

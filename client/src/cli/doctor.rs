//! `doctor`.

use flauth_common::Paths;
use serde_json::json;

use super::{Failure, output};
use crate::{
    tasks::health::{self, Check},
    text,
};

/// Check the installation, and say how to mend what is wrong
///
/// It restarts a daemon that is left from another install, which locks the vault.
#[derive(clap::Args)]
pub(crate) struct Doctor {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Doctor {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let checks = health::checks(&Paths::from_env()?);
        self.print(&checks)?;
        match checks.iter().filter(|check| !check.is_fine).count() {
            0 => Ok(()),
            count => Err(Failure::other(format!(
                "{} found, each with its remedy above",
                text::counted(count, "problem")
            ))),
        }
    }

    fn print(&self, checks: &[Check]) -> Result<(), Failure> {
        if self.json {
            let entry = |Check { subject, is_fine, finding }: &Check| json!({ "subject": subject.name(), "ok": is_fine, "message": finding.to_string() });
            return output::print_json(&checks.iter().map(entry).collect::<Vec<_>>());
        }
        let row = |Check { subject, is_fine, finding }: &Check| {
            [
                if *is_fine { "ok" } else { "PROBLEM" }.into(),
                subject.name().into(),
                finding.to_string(),
            ]
        };
        output::print(output::table(None, &checks.iter().map(row).collect::<Vec<_>>()).join("\n"))
    }
}

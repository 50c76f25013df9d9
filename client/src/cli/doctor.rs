//! `doctor`.

use flauth_common::Paths;
use serde_json::json;

use super::{Failure, output};
use crate::{
    tasks::health::{self, Check, Level},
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
        let count = |level| checks.iter().filter(|check| check.level == level).count();
        match (count(Level::Problem), count(Level::Note)) {
            (0, 0) => output::say("All is well."),
            (0, notes) => output::say(format_args!(
                "Nothing is broken, but see the {} above.",
                text::counted(notes, "note")
            )),
            (problems, _) => {
                let problems = text::counted(problems, "problem");
                return Err(Failure::other(format!(
                    "{problems} found, each with its remedy above"
                )));
            }
        }
        Ok(())
    }

    fn print(&self, checks: &[Check]) -> Result<(), Failure> {
        if self.json {
            let entry = |Check { subject, level, finding }: &Check| {
                let (ok, message) = (*level != Level::Problem, finding.to_string());
                json!({ "subject": subject.name(), "ok": ok, "level": level, "message": message })
            };
            return output::print_json(&checks.iter().map(entry).collect::<Vec<_>>());
        }
        let row = |Check { subject, level, finding }: &Check| {
            [
                match level {
                    Level::Fine => "ok",
                    Level::Note => "note",
                    Level::Problem => "PROBLEM",
                }
                .into(),
                subject.name().into(),
                finding.to_string(),
            ]
        };
        output::print(output::table(None, &checks.iter().map(row).collect::<Vec<_>>()).join("\n"))
    }
}

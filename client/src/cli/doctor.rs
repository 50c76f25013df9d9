//! `doctor`.

use flauth_proto::Paths;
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
        match checks.iter().filter(|(_, result)| result.is_err()).count() {
            0 => Ok(()),
            count => Err(Failure::other(format!(
                "{} found, each with its remedy above",
                text::counted(count, "problem")
            ))),
        }
    }

    fn print(&self, checks: &[Check]) -> Result<(), Failure> {
        let flat = checks.iter().map(|(subject, result)| {
            let (Ok(message) | Err(message)) = result;
            (subject, result.is_ok(), message)
        });
        if self.json {
            let entries = flat.map(|(subject, ok, message)| json!({ "subject": subject, "ok": ok, "message": message }));
            return output::print_json(&entries.collect::<Vec<_>>());
        }
        let row = |(subject, ok, message): (&String, bool, &String)| {
            [if ok { "ok" } else { "PROBLEM" }.to_owned(), subject.clone(), message.clone()]
        };
        output::print(output::table(None, &flat.map(row).collect::<Vec<_>>()).join("\n"))
    }
}

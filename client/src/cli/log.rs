//! `log`.

use std::{
    collections::HashMap,
    time::{SystemTime, UNIX_EPOCH},
};

use flauth_common::{
    AccountId,
    log::{Log, LogEntry},
};
use serde_json::json;

use super::{Failure, Input, Session, output};
use crate::text;

/// In a table, more accounts than this are only counted.
const MAX_NAMED: usize = 3;

/// Show unlocks, failed tries, changes, and who took which code
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  flauthctl log --since 2h\n  flauthctl log --since 2026-12-01 --json"
)]
pub(crate) struct ShowLog {
    /// Only from then on: a span such as 2h, a date or time in UTC, or Unix seconds
    #[arg(long, value_name = "WHEN", value_parser = parse_since)]
    since: Option<u64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl ShowLog {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        let Log { entries, labels } =
            Session::open(input)?.run(|daemon| daemon.log(self.since.unwrap_or(0)))?;
        let labels: HashMap<AccountId, String> = labels.into_iter().collect();
        if self.json {
            let entry = |entry: &LogEntry| {
                let accounts =
                    entry.accounts.iter().map(|id| json!({ "id": id, "label": labels.get(id) }));
                let mut json = json!(entry);
                json["accounts"] = accounts.collect();
                json
            };
            return output::print_json(&entries.iter().map(entry).collect::<Vec<_>>());
        }
        let rows: Vec<_> = entries.iter().map(|entry| row(entry, &labels)).collect();
        output::print_table(["TIME", "EVENT", "ACCOUNT", "BY"], &rows)
    }
}

fn row(entry: &LogEntry, labels: &HashMap<AccountId, String>) -> [String; 4] {
    let event = entry.event.replace('_', " ");
    let label = |id| labels.get(id).map_or("(destroyed)", String::as_str);
    let accounts = match entry.count as usize {
        ..=MAX_NAMED => entry.accounts.iter().map(label).collect::<Vec<_>>().join(", "),
        many => text::counted(many, "account"),
    };
    let by = [
        entry.token.as_ref().map(|name| format!("token {name}")),
        entry.origin.clone(),
        entry.program.clone(),
    ];
    [
        output::date(entry.time),
        entry.detail.as_ref().map_or(event.clone(), |detail| format!("{event} ({detail})")),
        accounts,
        by.into_iter().flatten().collect::<Vec<_>>().join(", "),
    ]
}

fn parse_since(text: &str) -> Result<u64, &'static str> {
    if let Ok(unix_seconds) = text.parse() {
        return Ok(unix_seconds);
    }
    let time = humantime::parse_duration(text)
        .map(|span| SystemTime::now().checked_sub(span).unwrap_or(UNIX_EPOCH))
        .or_else(|_| humantime::parse_rfc3339_weak(text))
        .or_else(|_| humantime::parse_rfc3339_weak(&format!("{text} 00:00:00")))
        .map_err(|_| "give a span such as 2h, or a date such as 2026-12-01")?;
    Ok(time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs()))
}

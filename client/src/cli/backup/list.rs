//! `flauthctl backup list`.

use std::path::Path;

use flauth_common::backup::{Holdings, Reading};
use serde_json::{Value, json};

use crate::{
    cli::{Exit, Failure, Session, output, prompt::Prompt, transfer::restore},
    console::{files, progress},
    tasks::restore::{Shelf, Shelved},
    text,
};

/// A row names no more of the accounts that the vault lacks.
const MAX_NAMES: usize = 3;

pub(super) fn run(session: &mut Session, path: Option<&Path>, json: bool) -> Result<(), Failure> {
    let (backups, given) = (restore::find(session, path)?, files::given_password()?);
    // The dates need no key, and are worth having without one.
    let is_open = match session.open_and_hold() {
        Err(failure) if failure.exit() == Exit::Locked => false,
        opened => opened.map(|()| true)?,
    };
    let mut shelf = backups.read(session.daemon(), None)?;
    let has_closed = |shelf: &Shelf| shelf.files.iter().any(Shelved::is_closed);
    if is_open && has_closed(&shelf) {
        let needs_key = shelf.files.iter().all(|file| file.holdings().is_none());
        let key = match (given, Prompt::open().filter(|_| needs_key)) {
            (None, Some(prompt)) => Some(prompt.secret(restore::KEY_QUESTION)?),
            (given, _) => given,
        };
        if let Some(key) = key.filter(|key| !key.expose().is_empty()) {
            progress::during("Opening the backups", || shelf.open_more(session.daemon(), &key))?;
        }
    }
    if json {
        output::print_json(&shelf.files.iter().map(as_json).collect::<Vec<_>>())?;
    } else {
        let rows: Vec<_> = shelf.files.iter().map(row).collect();
        let heads = ["DATE", "VAULT", "ACCOUNTS", "FILE", "THIS VAULT LACKS"];
        output::print(output::table(Some(heads), &rows).join("\n"))?;
    }
    if !is_open {
        output::say("To see what they hold, unlock the vault, or make one with `flauthctl init`.");
    } else if has_closed(&shelf) {
        output::say(format_args!(
            "To see what the others hold, put their recovery key or passphrase in {}.",
            files::PASSWORD_VARIABLE
        ));
    }
    Ok(())
}

fn row(file: &Shelved) -> [String; 5] {
    let Some(summary) = file.summary() else {
        let why = if file.reading == Reading::TooNew { "too new" } else { "unreadable" };
        return ["-".into(), "-".into(), why.into(), file.name(), "?".into()];
    };
    let vault = if summary.is_own { "this one".into() } else { format!("{:.8}", summary.vault) };
    let (listed, lacks) = match file.holdings() {
        Some(holdings) => (holdings.listed.to_string(), lacking(holdings)),
        None => ("needs its key".into(), "?".into()),
    };
    [output::date(summary.generation.saved_at), vault, listed, file.name(), lacks]
}

fn lacking(holdings: &Holdings) -> String {
    let names: Vec<_> =
        holdings.lacking().take(MAX_NAMES).map(|it| text::named(&it.label)).collect();
    match holdings.lacking().count() {
        0 => "nothing".to_owned(),
        count if count > MAX_NAMES => {
            format!("{} and {} more", names.join(", "), count - MAX_NAMES)
        }
        _ => names.join(", "),
    }
}

fn as_json(file: &Shelved) -> Value {
    let (summary, holdings) = (file.summary(), file.holdings());
    let lacking = holdings.map(|holdings| {
        let entries = holdings.lacking().map(|it| json!({ "account": it.label, "here": it.here }));
        entries.collect::<Vec<_>>()
    });
    json!({
        "file": file.name(),
        "readable": summary.is_some(),
        "saved_at": summary.map(|it| it.generation.saved_at),
        "vault": summary.map(|it| &it.vault),
        "this_vault": summary.map(|it| it.is_own),
        "accounts": holdings.map(|it| it.listed),
        "lacking": lacking,
    })
}

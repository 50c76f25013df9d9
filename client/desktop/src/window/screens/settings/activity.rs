//! The log, newest first.

use std::collections::HashMap;

use flauth_common::{
    AccountId,
    log::{Log, LogEntry},
};

use crate::{
    shared::rows,
    ui::{Tone, icon},
    window::{
        app::App,
        flow::Flow,
        page::{MAX_ROWS, Page},
    },
    words,
};

/// More accounts than this are only counted.
const MAX_NAMED: usize = 3;

pub(crate) async fn show(app: &App) -> Flow {
    let Log { mut entries, labels } = app.call(|daemon| daemon.log(0)).await?;
    let labels: HashMap<_, _> = labels.into_iter().collect();
    entries.reverse();
    // A list that stays open shows codes twice a minute.
    entries.dedup_by(|one, other| {
        one.event == "codes_shown" && one.event == other.event && one.program == other.program
    });
    let mut skipped = 0;
    loop {
        let mut page = Page::new(tr!("Activity"));
        for entry in entries.iter().skip(skipped).take(MAX_ROWS) {
            let (picture, title, tone) = describe(&entry.event);
            page.row(picture, title, &particulars(entry, &labels)).tone(tone);
        }
        skipped += MAX_ROWS;
        if skipped < entries.len() {
            page.link(tr!("Older"), ());
        }
        app.ask(page).await?;
    }
}

fn describe(event: &str) -> (&'static str, &str, Tone) {
    let plain = |picture, title| (picture, title, Tone::Plain);
    let alarming = |title| (icon::ALERT_OUTLINE, title, Tone::Danger);
    match event {
        "unlock" => plain(icon::LOGIN, tr!("Unlocked")),
        "lock" => plain(icon::LOCK_OUTLINE, tr!("Locked")),
        "failed_try" => alarming(tr!("Wrong try")),
        "lockout" => alarming(tr!("Locked out")),
        "code" => plain(icon::CONTENT_COPY, tr!("Code taken")),
        "codes_shown" => plain(icon::MAGNIFY, tr!("Codes shown")),
        "add" => plain(icon::PLUS, tr!("Added")),
        "edit" | "reorder" => plain(icon::TUNE, tr!("Updated")),
        "remove" => plain(icon::DELETE_OUTLINE, tr!("Moved to the trash")),
        "restore" | "vault_restored" => plain(icon::HISTORY, tr!("Restored")),
        "destroy" => plain(icon::DELETE_OUTLINE, tr!("Destroyed")),
        "export" => (icon::UPLOAD, tr!("Secrets exported"), Tone::Caution),
        "keys_changed" => (icon::KEY_OUTLINE, tr!("Way in changed"), Tone::Caution),
        "sync" => plain(icon::SYNC, tr!("Sync")),
        "backup" => plain(icon::CONTENT_SAVE_OUTLINE, tr!("Backups")),
        "token_created" => plain(icon::ROBOT_OUTLINE, tr!("Token made")),
        "token_refreshed" => plain(icon::ROBOT_OUTLINE, tr!("Token renewed")),
        "token_revoked" => plain(icon::ROBOT_OUTLINE, tr!("Token revoked")),
        "token_refused" => alarming(tr!("Token refused")),
        later => plain(icon::INFORMATION_OUTLINE, later),
    }
}

fn particulars(entry: &LogEntry, labels: &HashMap<AccountId, String>) -> String {
    let label = |id| labels.get(id).map_or(tr!("Destroyed"), String::as_str);
    let accounts = match entry.count as usize {
        0 => None,
        1..=MAX_NAMED => Some(entry.accounts.iter().map(label).collect::<Vec<_>>().join(", ")),
        many => Some(words::accounts(many)),
    };
    let LogEntry { detail, origin, token, program, .. } = entry.clone();
    let parts = [Some(words::moment(entry.time)), accounts, detail, origin, token, program];
    // Left-to-right marks, or a name in Arabic would turn the whole line round.
    let parts = parts.iter().flatten().map(|part| format!("\u{200e}{}\u{200e}", rows::shown(part)));
    parts.collect::<Vec<_>>().join(" · ")
}

//! What an import or a restore would add, and what it has added.

use flauth_client::tasks::import::{Item, Opened, Report};
use flauth_otp::Details;

use crate::{
    shared::{rows, trouble::Trouble},
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Stop},
        page::Page,
    },
    words,
};

/// Shows what a dry run has found, below what is on `page`.
pub(super) async fn agree(app: &App, mut page: Page<bool>, trial: &Report) -> Flow<()> {
    add_trial(&mut page, trial, [false, true]);
    app.ask(page).await?.then_some(()).ok_or(Stop::Back)
}

pub(super) fn add_trial<A>(page: &mut Page<A>, trial: &Report, [no, yes]: [A; 2]) {
    add_findings(page, trial);
    if !trial.removed.is_empty() {
        let accounts = words::accounts(trial.removed.len());
        page.heading(&tr!("To be moved to the trash: {accounts}", accounts = accounts));
        page.rows(&trial.removed, |page, label| _ = page.names_row(&details(label)));
    }
    if !trial.added.is_empty() {
        page.heading(&tr!(
            "To be added: {accounts}",
            accounts = words::accounts(trial.added.len())
        ));
        page.rows(&trial.added, |page, item| _ = page.names_row(&details(&item.account)));
    }
    if !trial.duplicates.is_empty() {
        page.heading(&tr!(
            "Here already: {accounts}",
            accounts = words::accounts(trial.duplicates.len())
        ));
        page.rows(&trial.duplicates, |page, item| _ = page.names_row(&details(&item.account)));
    }
    if trial.restored_to_trash > 0 {
        let accounts = words::accounts(trial.restored_to_trash);
        page.heading(&tr!("For the trash: {accounts}", accounts = accounts));
    }
    if !trial.removed.is_empty() || trial.has_notes() {
        page.button(tr!("Cancel"), no);
        page.primary(tr!("Restore that day"), yes);
    } else if trial.added.is_empty() && trial.restored_to_trash == 0 {
        page.primary(tr!("Go back"), no);
    } else {
        page.button(tr!("Cancel"), no);
        page.primary(&tr!("Add {accounts}", accounts = words::accounts(trial.added.len())), yes);
    }
}

pub(super) async fn conclude(app: &App, report: &Report, opened: &[Opened]) -> Flow {
    app.catch_up().await?;
    let title = match report.removed.is_empty() && !report.has_notes() {
        true => tr!("Added {accounts}", accounts = words::accounts(report.added.len())),
        false => tr!("That day is restored").to_owned(),
    };
    let mut page = Page::hero(icon::CHECK, &title, "").with_tone(Tone::Good);
    for file in opened.iter().filter(|file| file.advice().is_some()) {
        page.notice(Tone::Caution, &match file.is_partial() {
            true => tr!("{file} holds secrets without encryption, and not all of it was imported. Keep it safe until the rest is.", file = file.source),
            false => tr!("{file} holds secrets without encryption. Delete it once you have checked your codes.", file = file.source),
        });
    }
    if !report.removed.is_empty() {
        let accounts = words::accounts(report.removed.len());
        page.notice(Tone::Plain, &tr!("Moved to the trash: {accounts}", accounts = accounts));
    }
    add_findings(&mut page, report);
    page.primary(tr!("Done"), ());
    let _ = app.ask(page).await;
    Ok(Next::Home)
}

/// All that did not come through as it was.
fn add_findings<A>(page: &mut Page<A>, report: &Report) {
    add_warnings(page, report.warnings.iter().map(Trouble::from));
    if report.trashed > 0 {
        let accounts = words::accounts(report.trashed);
        page.notice(
            Tone::Plain,
            &tr!("Left in the other app's trash: {accounts}", accounts = accounts),
        );
    }
    if !report.skipped.is_empty() {
        page.heading(&tr!("Cannot be imported: {count}", count = report.skipped.len()));
    }
    page.rows(&report.skipped, |page, Item { place, account, reason, .. }| {
        let reason = reason.map(|reason| Trouble::from(reason).sentence).unwrap_or_default();
        let title = rows::shown(if account.is_empty() { place } else { account });
        page.row(icon::ALERT_OUTLINE, &title, &reason).tone(Tone::Caution);
    });
}

pub(super) fn add_warnings<A>(page: &mut Page<A>, warnings: impl Iterator<Item = Trouble>) {
    page.rows(warnings, |page, warning| _ = page.notice(Tone::Caution, &warning.sentence));
}

fn details(label: &str) -> Details {
    let (issuer, name) = label.split_once(':').unwrap_or((label, ""));
    Details::named(issuer, name)
}

//! What `doctor` finds, with a way to each remedy.

use flauth_client::{
    tasks::health::{self, Level, Subject},
    text,
};

use crate::{
    shared::trouble::Trouble,
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next},
        page::Page,
    },
};

pub(crate) async fn show(app: &App) -> Flow {
    loop {
        let paths = app.paths.clone();
        let check = move || Ok::<_, Trouble>(health::checks(&paths));
        let mut checks = app.work_or_back(tr!("Checking…"), check).await?;
        // The window and the picker do without these.
        checks.retain(|check| check.subject != Subject::Pinentry);
        let mut page = Page::new(tr!("Health"));
        let count = |level| checks.iter().filter(|check| check.level == level).count();
        match (count(Level::Problem), count(Level::Note)) {
            (0, 0) => page.notice(Tone::Good, tr!("All is well.")),
            (0, count) => page.notice(
                Tone::Plain,
                &tr!("Nothing is broken. Worth knowing: {count}", count = count),
            ),
            (count, _) => {
                page.notice(Tone::Caution, &tr!("In need of attention: {count}", count = count))
            }
        };
        for check in &checks {
            let Trouble { sentence, remedy } = Trouble::from(&check.finding);
            let (picture, tone) = match check.level {
                Level::Fine => (icon::CHECK, Tone::Good),
                Level::Note => (icon::INFORMATION_OUTLINE, Tone::Plain),
                Level::Problem => (icon::ALERT_OUTLINE, Tone::Caution),
            };
            let row = page.row(picture, &name(&check.subject), &sentence).tone(tone);
            remedy.into_iter().for_each(|remedy| _ = row.opens(Some(remedy)));
        }
        page.primary(tr!("Check again"), None);
        if let Some(remedy) = app.ask(page).await? {
            return Ok(Next::Push(remedy.into()));
        }
    }
}

fn name(subject: &Subject) -> String {
    match subject {
        Subject::Daemon => tr!("Background service"),
        Subject::Vault => tr!("Vault"),
        Subject::Keyring => tr!("Keyring"),
        Subject::Memory => tr!("Memory"),
        Subject::ScreenLock => tr!("Screen lock"),
        Subject::Warning => tr!("Warning"),
        Subject::Permissions => tr!("Permissions"),
        Subject::Clock => tr!("Clock"),
        Subject::Service => tr!("Start at login"),
        Subject::Accounts => tr!("Accounts"),
        Subject::Backups => tr!("Backups"),
        Subject::Tray => tr!("Tray"),
        Subject::Clipboard => tr!("Clipboard"),
        Subject::Extension => tr!("Browser"),
        Subject::Tpm | Subject::Pinentry | Subject::Browser(_) => {
            return text::capitalised(subject.name());
        }
    }
    .to_owned()
}

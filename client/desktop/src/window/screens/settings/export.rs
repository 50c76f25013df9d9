//! Exporting to a file with a password of its own.

use std::path::PathBuf;

use flauth_client::{
    tasks::{
        Failure,
        export::{Destination, Format, Loss, check_length},
    },
    text,
};
use flauth_otp::{
    SecretText,
    backup::{self, MIN_PASSWORD_CHARS},
};

use crate::{
    shared::trouble::Trouble,
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next},
        page::Page,
        proof::Proof,
        screens::{files, way_in},
    },
    words,
};

const FILE: &str = "backup file";

#[derive(Clone, Copy)]
enum Action {
    Format(Format),
    Browse,
    Save,
}

pub(crate) async fn show(app: &App) -> Flow {
    if app.accounts().is_empty() {
        return Err(Trouble::new(tr!("There are no accounts to back up yet.")).into());
    }
    let (mut format, mut agreed) = (Format::Aegis, None);
    let mut shown = app.show(page(format));
    loop {
        match shown.next().await? {
            Action::Format(other) => {
                if shown.text(FILE) == usual_path(format) {
                    shown.set(FILE, &usual_path(other));
                }
                format = other;
                shown.update(page(format));
            }
            Action::Browse => {
                agreed = files::choose_new(app, &usual_name(format)).await;
                agreed.iter().for_each(|path| shown.set(FILE, &path.to_string_lossy()));
            }
            Action::Save => {
                let check = |typed: &SecretText| {
                    let advice = tr!("Use {count} characters or more.", count = MIN_PASSWORD_CHARS);
                    check_length(typed).map_err(|_| Trouble::new(advice))
                };
                let Some(password) = way_in::read_pair(&mut shown, check) else { continue };
                let path = files::typed(&shown.text(FILE));
                let may_replace = agreed.as_ref() == Some(&path);
                if let Some(next) =
                    app.attempt(save(app, format, password, path, may_replace)).await?
                {
                    return Ok(next);
                }
            }
        }
    }
}

fn page(chosen: Format) -> Page<Action> {
    let mut page = Page::new(tr!("Export"));
    for (format, title, text) in [
        (Format::Aegis, "Aegis", tr!("Harder to crack. It keeps groups, notes and favourites.")),
        (Format::Flauth, "Flauth", tr!("For the Flauth phone app.")),
    ] {
        page.row("", title, text).radio(format == chosen, Action::Format(format));
    }
    way_in::add_pair(&mut page, tr!("Password for the backup"));
    let field = page.field(FILE, tr!("File")).value(&usual_path(chosen)).does(Action::Browse);
    field.hint(tr!("Keep a copy away from this computer. Flauth imports both kinds."));
    page.primary(tr!("Save"), Action::Save);
    page
}

fn usual_name(format: Format) -> String {
    let now = words::moment(text::since_unix_epoch().as_secs());
    let ending = if format == Format::Aegis { "json" } else { "flauth" };
    format!("flauth-{}.{ending}", now.split(' ').next().unwrap_or_default())
}

fn usual_path(format: Format) -> String {
    files::typed(&usual_name(format)).to_string_lossy().into_owned()
}

async fn save(
    app: &App,
    format: Format,
    password: SecretText,
    path: PathBuf,
    may_replace: bool,
) -> Flow {
    if backup::is_weak_password(&password) {
        let text = tr!(
            "Whoever gets the file can go on guessing. Four or five unrelated words are far safer."
        );
        app.confirm(tr!("That password is weak"), text, tr!("Use it anyway")).await?;
    }
    let exists = path.is_file();
    if exists && !may_replace {
        app.confirm(tr!("Replace this file?"), &text::path(&path), tr!("Replace")).await?;
    }
    let destination = app.work(tr!("Working…"), move || Destination::claim(&path, exists)).await?;
    let mut proof = Proof::new(app, tr!("A backup holds every account's secret."));
    let accounts = proof.call(|daemon, credential| daemon.export(credential, None)).await?;
    let title = tr!("Saved {accounts}", accounts = words::accounts(accounts.len()));
    let text = tr!("The backup is in {file}.", file = destination);
    let write = move || {
        let file = format.render(&accounts, Some(&password), None).map_err(Failure::other)?;
        let verify = |written: &[u8]| {
            backup::verify(written, Some(&password), &accounts).map_err(Failure::other)
        };
        destination.write(file.expose().as_bytes(), verify).map(|()| format.losses(&accounts))
    };
    let losses = app.work(tr!("Encrypting…"), write).await?;
    let mut page = Page::hero(icon::CHECK, &title, &text).with_tone(Tone::Good);
    page.rows(losses, |page, loss| {
        let sentence = match loss {
            Loss::Details => tr!("Groups, notes and favourites are kept only in an Aegis backup."),
            other => &other.to_string(),
        };
        page.notice(Tone::Caution, sentence);
    });
    page.primary(tr!("Done"), ());
    let _ = app.ask(page).await;
    Ok(Next::Back)
}

//! The picker's shortcut, and whether it types.

use flauth_client::{
    system::shortcut::{DEFAULT_KEYS, Keys},
    tasks::shortcut::{self, Standing},
};

use crate::{
    shared::trouble::Trouble,
    system::typing::{self, Permission},
    ui::{Tone, icon},
    window::{app::App, flow::Flow, page::Page, screens::taking},
};

const KEYS: &str = "shortcut keys";

#[derive(Clone)]
enum Action {
    Install,
    Uninstall,
    Copy(String),
    Type(bool),
}

pub(crate) async fn show(app: &App) -> Flow {
    let (page, mut permission) = look(app).await?;
    let mut shown = app.show(page);
    loop {
        let (action, paths) = (shown.next().await?, app.paths.clone());
        let step = async {
            match (action, shown.text(KEYS).parse::<Keys>()) {
                (Action::Install, Err(_)) => {
                    let advice =
                        tr!("Give Super, Ctrl or Alt with a letter, a digit, Space or F1 to F12.");
                    shown.complain(KEYS, advice);
                }
                (Action::Install, Ok(keys)) => {
                    // The desktop may ask, in a dialog of its own.
                    let _hold = app.hold();
                    let install =
                        app.work(tr!("Working…"), move || shortcut::install(&paths, keys));
                    if let Err(error) = install.await {
                        shown.complain(KEYS, &Trouble::from(error).sentence);
                    }
                }
                (Action::Uninstall, _) => {
                    _ = app.work(tr!("Working…"), move || shortcut::uninstall(&paths)).await?
                }
                (Action::Copy(line), _) => taking::copy_secret(app, &line.into()).await?,
                (Action::Type(is_wanted), _) => set_typing(app, is_wanted, permission).await?,
            }
            Ok(())
        };
        app.attempt(step).await?;
        let (page, now) = look(app).await?;
        permission = now;
        shown.update(page);
    }
}

async fn set_typing(app: &App, is_wanted: bool, permission: Permission) -> Flow<()> {
    let (paths, _hold) = (app.paths.clone(), app.hold());
    if !is_wanted && permission == Permission::Given {
        let _ = typing::disallow(&paths);
    } else if is_wanted && permission == Permission::Wanted {
        let is_allowed =
            app.work(tr!("Answer the desktop's question…"), move || typing::allow(&paths));
        let refusal =
            Trouble::new(tr!("The desktop did not allow typing for good, so the picker copies."));
        is_allowed.await.then_some(()).ok_or(refusal)?;
    }
    app.set("picker.always_copy", !is_wanted).await
}

async fn look(app: &App) -> Flow<(Page<Action>, Permission)> {
    let paths = app.paths.clone();
    let look = move || (shortcut::standing(&paths, DEFAULT_KEYS), typing::permission(&paths));
    let (standing, permission) = app.work(tr!("Working…"), look).await;
    let mut page = Page::new(tr!("Shortcut"));
    page.text(tr!("In any program, press the shortcut, type your PIN, Enter, a few letters of the account, and Enter."));
    match standing? {
        Standing::ByHand(line) => {
            let title = tr!("Put this line, or its like, into your compositor's configuration");
            page.row(icon::CONTENT_COPY, title, &line).does(Action::Copy(line.clone()));
        }
        standing => {
            let keys = if let Standing::On(keys) = standing { Some(keys) } else { None };
            let news = keys.as_ref().map(|keys| tr!("{keys} opens the picker.", keys = keys));
            let row = page.row(
                icon::KEYBOARD_OUTLINE,
                tr!("Open the picker by shortcut"),
                &news.unwrap_or_default(),
            );
            row.switch(
                keys.is_some(),
                if keys.is_some() { Action::Uninstall } else { Action::Install },
            );
            page.field(KEYS, tr!("Keys")).value(&keys.unwrap_or_else(|| DEFAULT_KEYS.to_string()));
            page.primary(tr!("Use these keys"), Action::Install);
        }
    }
    let text = match permission {
        Permission::Impossible => {
            page.notice(Tone::Plain, tr!("This desktop lets no program type without asking each time, so the picker copies the code."));
            return Ok((page, permission));
        }
        Permission::Needless => tr!("Otherwise it is copied"),
        _ => tr!(
            "The desktop asks once. It does not tell Flauth which window has the focus, so the code goes to the one that gets it after the picker."
        ),
    };
    let types = permission != Permission::Wanted && !app.settings().picker.always_copy;
    page.row(icon::LOGIN, tr!("Type the code"), text).switch(types, Action::Type(!types));
    Ok((page, permission))
}

//! The theme, the language, and hiding codes.

use flauth_common::settings::Theme;

use crate::{
    window::{app::App, flow::Flow, page::Page},
    words,
};

/// A setting and its new value.
type Change = (&'static str, &'static str);

pub(crate) async fn show(app: &App) -> Flow {
    let mut shown = app.show(page(app));
    loop {
        let (key, value) = shown.next().await?;
        app.attempt(app.set(key, value)).await?;
        shown.update(page(app));
    }
}

fn page(app: &App) -> Page<Change> {
    let (now, mut page) = (app.settings().window, Page::new(tr!("Appearance")));
    let themes = [
        (tr!("System"), "system", Theme::System),
        (tr!("Light"), "light", Theme::Light),
        (tr!("Dark"), "dark", Theme::Dark),
    ];
    page.choice(
        tr!("Theme"),
        themes.map(|(name, value, theme)| (name, ("window.theme", value), theme == now.theme)),
    );
    let others = words::LANGUAGES.iter().map(|(tag, name, _)| (*name, *tag));
    let languages = [(tr!("System"), "system"), ("English", "en")].into_iter().chain(others);
    let chosen = now.language.0.as_deref().unwrap_or("system");
    page.choice(
        tr!("Language"),
        languages.map(|(name, tag)| (name, ("window.language", tag), tag == chosen)),
    );
    let mut switch = |title, text, key, is_on| {
        page.row("", title, text).switch(is_on, (key, if is_on { "false" } else { "true" }));
    };
    switch(
        tr!("Hide codes"),
        tr!("Only the selected account shows its code"),
        "window.hide_codes",
        now.hide_codes,
    );
    // No Linux desktop offers it.
    if !cfg!(target_os = "linux") {
        let text = tr!("From screen sharing and screenshots, your own too");
        switch(tr!("Hide the window"), text, "window.hide_from_capture", now.hide_from_capture);
    }
    page
}

//! Setting the browser extension up, step by step.

use std::{future::pending, time::Duration};

use flauth_client::{
    system::browsers::{self, Family},
    tasks::browser_setup::{self, Choices, contact, extension},
    text,
};
use futures_lite::future::or;

use crate::{
    shared::{trouble::Trouble, work::sleep},
    ui::{Tone, icon},
    window::{app::App, flow::Flow, page::Page, screens::taking},
    words,
};

/// The host leaves only a file, at which this page looks while it waits for a first contact.
const LOOK_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone)]
enum Action {
    Install,
    Uninstall,
    Show(Family),
    Copy(String),
    Look,
}

pub(crate) async fn show(app: &App) -> Flow {
    // The user follows the steps in the browser.
    let _hold = app.hold();
    let browsers = Choices::load(&app.paths).browsers();
    let first = browsers.iter().find(|browser| browser.installed);
    let mut family = first.map_or(Family::Chromium, |browser| browser.family);
    let mut shown = app.show(page(app, family));
    loop {
        let look = async {
            if contact::last(&app.paths).is_some() {
                pending::<()>().await;
            }
            sleep(LOOK_INTERVAL).await;
            Ok(Action::Look)
        };
        let paths = app.paths.clone();
        let action = or(shown.next(), look).await?;
        let step = async {
            match action {
                Action::Install => {
                    let install =
                        move || browser_setup::install(&paths, &Choices::load(&paths), |_| ());
                    app.work(tr!("Working…"), install).await?;
                }
                Action::Uninstall => {
                    app.work(tr!("Working…"), move || browser_setup::uninstall(&paths, |_| ()))
                        .await?;
                    app.toast(tr!("Remove Flauth from each browser's extensions too."));
                }
                Action::Show(other) => family = other,
                Action::Copy(text) => taking::copy_secret(app, &text.into()).await?,
                Action::Look => {}
            }
            Ok(())
        };
        app.attempt(step).await?;
        shown.update(page(app, family));
    }
}

fn page(app: &App, family: Family) -> Page<Action> {
    let folder = extension::folder(&app.paths);
    if !folder.exists() {
        let text = tr!(
            "With Flauth's extension, one shortcut fills in a site's code. It fills it only on that site, which stops phishing."
        );
        let mut page = Page::hero(icon::WEB, tr!("Codes in your browser"), text);
        page.primary(tr!("Set it up"), Action::Install);
        return page;
    }
    let mut page = Page::new(tr!("Browser"));
    match contact::last(&app.paths) {
        _ if !extension::is_current(&folder) => {
            let text = tr!(
                "The extension is from another version. Update it, then reload it in the browser."
            );
            page.notice(Tone::Caution, text).offers(tr!("Update"), Action::Install);
        }
        Some(at) => {
            _ = page.notice(
                Tone::Good,
                &tr!("The extension has connected, last at {time}.", time = words::moment(at)),
            )
        }
        None => _ = page.notice(Tone::Plain, tr!("Waiting for the extension to connect.")),
    }
    let families = [(tr!("Chrome, Edge, Brave"), Family::Chromium), ("Firefox", Family::Firefox)];
    page.choice(
        tr!("Your browser"),
        families.map(|(name, it)| (name, Action::Show(it), it == family)),
    );
    let (address, load, path) = match family {
        Family::Chromium => (
            "chrome://extensions",
            tr!("2. Turn on Developer mode, choose “Load unpacked”, and give this folder"),
            folder,
        ),
        Family::Firefox => (
            "about:debugging#/runtime/this-firefox",
            tr!(
                "2. Choose “Load Temporary Add-on”, and give this file. It stays until Firefox quits"
            ),
            folder.join(extension::MANIFEST),
        ),
    };
    page.row(icon::CONTENT_COPY, tr!("1. Paste this into its address bar"), address)
        .does(Action::Copy(address.into()));
    page.row(icon::CONTENT_COPY, load, &text::path(&path))
        .does(Action::Copy(path.to_string_lossy().into()));
    page.row(icon::KEYBOARD_OUTLINE, tr!("3. Press Alt+Shift+L where a site asks for a code"), "");
    for sandbox in browsers::sandboxes() {
        page.notice(
            Tone::Caution,
            &Trouble::plain(&format!("{}: {}", sandbox.name, sandbox.advice())).sentence,
        );
    }
    page.heading(tr!("Later"));
    page.row(icon::SYNC, tr!("Set up again"), tr!("After you have installed another browser"))
        .does(Action::Install);
    page.row(icon::DELETE_OUTLINE, tr!("Remove"), "").tone(Tone::Danger).does(Action::Uninstall);
    page
}

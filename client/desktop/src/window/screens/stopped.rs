//! With no daemon.

use flauth_client::{
    connection::{start_daemon, stop_daemon},
    tasks::live::Snapshot,
};

use crate::{
    shared::trouble::Trouble,
    ui::{Tone, icon},
    window::{app::App, flow::Flow, page::Page},
};

pub(crate) async fn show(app: &App) -> Flow<()> {
    let page = || {
        let text = tr!("Its background service is not running, so the vault is locked.");
        let mut page = Page::hero(icon::POWER, tr!("Flauth has stopped"), text);
        if let Snapshot::Stopped(Some(reason)) = &*app.snapshot.borrow() {
            page.notice(Tone::Danger, &Trouble::from(&**reason).sentence);
        }
        page.primary(tr!("Start"), true);
        page.without_back().on_change(false)
    };
    let mut shown = app.show(page());
    loop {
        if shown.next().await? {
            start(app, false).await?;
        }
        shown.update(page());
    }
}

pub(crate) async fn restart(app: &App) -> Flow<()> {
    start(app, true).await
}

async fn start(app: &App, stop_first: bool) -> Flow<()> {
    let paths = app.paths.clone();
    let started = app.work(tr!("Starting…"), move || {
        // One that does not stop may be gone already.
        let _ = stop_first.then(stop_daemon);
        start_daemon(&paths)
    });
    started.await?;
    app.follower.borrow_mut().resume();
    Ok(())
}

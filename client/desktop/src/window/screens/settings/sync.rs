//! How sync is doing, and running it.

use flauth_client::{connection::as_owner, tasks};
use flauth_common::{
    Warning,
    sync::{PhoneFile, Report, SyncError, SyncReply, SyncRequest, SyncStatus},
};

use crate::{
    shared::{rows, trouble::Trouble},
    ui::{Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Place, Stop},
        page::Page,
    },
    words,
};

#[derive(Clone)]
enum Action {
    Go(Place),
    Run(SyncRequest),
}

pub(crate) async fn status(app: &App) -> Flow<Option<SyncStatus>> {
    app.work_or_back(tr!("Looking at the sync…"), || as_owner(tasks::sync::status)).await
}

pub(crate) async fn show(app: &App) -> Flow {
    loop {
        let Some(status) = status(app).await? else {
            let text = tr!(
                "Keep your accounts the same on the Flauth phone app and your other computers, \
                 through a WebDAV server or a synced folder. They are encrypted before they leave."
            );
            let mut page = Page::hero(icon::SYNC, tr!("Sync is off"), text);
            page.primary(tr!("Set up sync"), ());
            return app.ask(page).await.map(|()| Next::Push(Place::SyncSetup));
        };
        match app.ask(page(&status)).await? {
            Action::Go(place) => return Ok(Next::Push(place)),
            // Its remedy is this very page.
            Action::Run(request) => _ = app.attempt(run(app, request)).await,
        }
    }
}

fn page(status: &SyncStatus) -> Page<Action> {
    let mut page = Page::new(tr!("Sync"));
    let last = status.last_success.map_or(tr!("Not synced yet").to_owned(), |at| {
        tr!("Last synced {time}", time = words::moment(at))
    });
    page.row(
        icon::CLOUD_OUTLINE,
        &rows::shown(status.remote.as_deref().unwrap_or_default()),
        &last,
    );
    match (&status.last_error, status.unsent_since) {
        (Some((_, error)), _) => page.notice(Tone::Danger, &Trouble::from(error).sentence),
        (None, Some(_)) => page.notice(Tone::Plain, tr!("Some changes are still to be sent.")),
        (None, None) => page.notice(Tone::Good, tr!("All changes are sent.")),
    };
    add_clock_warning(&mut page, status.clock_skew);
    page.row(icon::KEY_OUTLINE, tr!("Change the sync password"), "")
        .opens(Action::Go(Place::SyncPassword));
    page.row(icon::TUNE, tr!("Set up again"), "").opens(Action::Go(Place::SyncSetup));
    page.row(icon::POWER, tr!("Turn sync off"), "")
        .tone(Tone::Danger)
        .does(Action::Run(SyncRequest::Off));
    page.heading(tr!("The phone's file"));
    let text = tr!("Even from an unencrypted file. Nothing is sent.");
    page.row(icon::DOWNLOAD, tr!("Take its accounts"), text).does(Action::Run(SyncRequest::Pull));
    let push = Action::Run(SyncRequest::Push { dropping: Vec::new() });
    page.row(icon::UPLOAD, tr!("Replace it"), tr!("With the accounts that are here")).does(push);
    page.primary(tr!("Sync now"), Action::Run(SyncRequest::Now));
    page
}

pub(super) async fn run(app: &App, mut request: SyncRequest) -> Flow<()> {
    if request == SyncRequest::Off {
        let text = tr!("Your accounts stay here, and the files stay on the server.");
        app.confirm(tr!("Turn sync off?"), text, tr!("Turn off")).await?;
    }
    loop {
        let hold = app.hold();
        let reply =
            app.work_or_back(tr!("Syncing…"), || as_owner(|daemon| daemon.sync(request))).await?;
        drop(hold);
        match reply {
            SyncReply::Report(report) => return tell(app, &report).await,
            // The daemon asks again if the file has changed since the user agreed.
            SyncReply::WouldDrop { labels } => {
                let mut page = Page::new(tr!("Replace the phone's file?"));
                page.notice(
                    Tone::Caution,
                    tr!("Only that file has these, and they would be dropped from it."),
                );
                page.rows(&labels, |page, label| _ = page.row("", &rows::shown(label), ""));
                page.button(tr!("Cancel"), false);
                page.toned_primary(Tone::Danger, tr!("Replace"), true);
                app.ask(page).await?.then_some(()).ok_or(Stop::Back)?;
                request = SyncRequest::Push { dropping: labels };
            }
            _ => return Ok(()),
        }
    }
}

async fn tell(app: &App, report: &Report) -> Flow<()> {
    let mut page = match report.problems.is_empty() {
        true => Page::hero(icon::CHECK, tr!("Synced"), "").with_tone(Tone::Good),
        false => {
            Page::hero(icon::ALERT_OUTLINE, tr!("Synced only in part"), "").with_tone(Tone::Caution)
        }
    };
    let read_only =
        (report.phone_file == PhoneFile::ReadOnly).then_some(&SyncError::WeakPhonePassword);
    for problem in report.problems.iter().chain(read_only) {
        page.notice(Tone::Caution, &Trouble::from(problem.clone()).sentence);
    }
    add_clock_warning(&mut page, report.clock_skew);
    let left_out: &[String] = match &report.phone_file {
        PhoneFile::Written { left_out, .. } => left_out,
        _ => &[],
    };
    for (heading, labels) in [
        (tr!("Added"), &report.added[..]),
        (tr!("Updated"), &report.updated),
        (tr!("Moved to the trash"), &report.removed),
        (tr!("Not taken, as they were removed before"), &report.not_revived),
        (tr!("Not for the phone, which would show wrong codes"), left_out),
    ] {
        if !labels.is_empty() {
            page.heading(heading);
            page.rows(labels, |page, label| _ = page.row("", &rows::shown(label), ""));
        }
    }
    app.catch_up().await?;
    if page.parts.len() == 1 {
        app.toast(tr!("Synced"));
        return Ok(());
    }
    page.primary(tr!("Done"), ());
    app.ask(page).await
}

fn add_clock_warning<A>(page: &mut Page<A>, skew: Option<i64>) {
    if let Some(seconds) = skew {
        page.notice(Tone::Caution, &Trouble::from(Warning::ClockSkew { seconds }).sentence);
    }
}

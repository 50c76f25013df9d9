//! Sync's requests, and the one way in which a sync is run.

mod round;

use std::time::Duration;

use flauth_common::{
    Credential, Error, Event,
    sync::{Change, Remote, SyncError, SyncReply, SyncRequest, SyncStatus},
};
use tokio::time::sleep;

use self::round::Progress;
use super::Daemon;
use crate::{
    audit::{Happening, Record},
    sync::{
        journal::{Journal, Notes},
        pace::RETRY_AFTER_REFUSED_LOGIN,
        phone::Uploads,
        plan::Goal,
        remote,
        setup::{Checked, Setup},
    },
    system::clock::{self, Uptime},
    vault::{
        Contents, History,
        sync_data::{Link, Stored},
    },
};

/// A client waits 120 s for its reply.
const TIME_LIMIT: Duration = Duration::from_secs(100);
const STATUS_TIME_LIMIT: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trigger {
    Automatic,
    Request,
}

pub(crate) async fn handle(daemon: &Daemon, request: SyncRequest) -> Result<SyncReply, Error> {
    match request {
        SyncRequest::Status => Ok(SyncReply::Status(status(daemon).await)),
        SyncRequest::Setup { credential, remote, password, phone } => {
            set_up(daemon, credential, Change::Connect { remote, password, phone, proxies: None })
                .await
        }
        SyncRequest::Off => {
            let mut contents = daemon.state().vault()?.contents().clone();
            contents.sync.turn_off()?;
            daemon.state().save(contents, History::Purge)?;
            relink(daemon, None);
            daemon.state().log(&Record::new(Happening::Sync).detail("turned off"));
            Ok(SyncReply::Done)
        }
        SyncRequest::Now => sync(daemon, Goal::Merge, Trigger::Request).await,
        SyncRequest::Pull => sync(daemon, Goal::Pull, Trigger::Request).await,
        SyncRequest::Push { dropping } => {
            sync(daemon, Goal::Push { dropping }, Trigger::Request).await
        }
    }
}

/// Stores nothing unless every check passes.
pub(super) async fn set_up(
    daemon: &Daemon,
    credential: Credential,
    change: Change,
) -> Result<SyncReply, Error> {
    // The proof is let go at once, as it would keep everyone else from unlocking.
    drop(daemon.prove(credential).await?);
    let runner = &daemon.sync;
    let (before, salts) =
        stored(daemon, |stored| (stored.settings().cloned(), stored.salts.clone()))?;
    let (own_name, was_fresh) = (runner.own_name(), runner.journal.is_fresh());
    let (is_fresh, detail) = match change {
        Change::Connect { .. } => (true, "set up"),
        Change::Password { .. } => (was_fresh, "password changed"),
    };
    let work = Setup { own_name, before, salts, is_fresh: was_fresh }.check(change);
    let (link, salts) = match while_open(daemon, TIME_LIMIT, work).await? {
        Checked::PasswordNeeded { suggestion } => {
            return Ok(SyncReply::PasswordNeeded { suggestion });
        }
        Checked::Ready { link, salts } => (link, salts),
    };
    {
        let mut state = daemon.state();
        let mut contents = state.vault()?.contents().clone();
        let Contents { accounts, trash, sync, .. } = &mut contents;
        sync.marks.note(state.vault()?.contents(), accounts, trash, clock::unix_milliseconds());
        (sync.link, sync.stopped, sync.salts) = (Some(link), None, salts);
        state.save(contents, History::Keep)?;
        state.log(&Record::new(Happening::Sync).detail(detail));
    }
    let Uploads { unfinished: unfinished_uploads, last: last_upload } = runner.journal.uploads();
    relink(daemon, Some(Notes { unfinished_uploads, last_upload, is_fresh, ..Notes::default() }));
    Ok(SyncReply::Done)
}

pub(crate) async fn sync(
    daemon: &Daemon,
    goal: Goal,
    trigger: Trigger,
) -> Result<SyncReply, Error> {
    let runner = &daemon.sync;
    daemon.state().vault()?;
    let is_server = link(daemon, |link| matches!(link.remote, Remote::WebDav { .. }))?;
    let is_rationed = is_server && trigger == Trigger::Automatic;
    let mut progress = Progress::default();
    let work = async {
        let _turn = runner.turn.lock().await;
        // While the user decides what a push may drop, an automatic sync would take it.
        if goal != Goal::Pull {
            runner.pace.borrow_mut().begin(Uptime::now(), is_rationed);
            runner.replan.notify_one();
        }
        round::run(daemon, &goal, &mut progress).await
    };
    let result = while_open(daemon, TIME_LIMIT, work).await;
    if is_rationed {
        runner.pace.borrow_mut().charge(progress.requests, progress.machines);
    }
    conclude(daemon, &goal, trigger, &progress, result.as_ref().err());
    result.map(|()| match progress.would_drop {
        Some(labels) => SyncReply::WouldDrop { labels },
        None => SyncReply::Report(progress.report),
    })
}

/// Every sync ends here, whether it finished, failed or was cut short.
fn conclude(
    daemon: &Daemon,
    goal: &Goal,
    trigger: Trigger,
    progress: &Progress,
    error: Option<&Error>,
) {
    let (runner, report) = (&daemon.sync, &progress.report);
    let error = error.cloned().or_else(|| report.problems.first().cloned().map(Error::Sync));
    let (added, updated, removed) =
        (report.added.len(), report.updated.len(), report.removed.len());
    match &error {
        None => tracing::info!(?trigger, added, updated, removed, sent = report.sent, "synced"),
        Some(error) => tracing::info!(?trigger, %error, "sync did not finish"),
    }
    let record = Record::new(Happening::Sync);
    daemon.state().log(&if error.is_some() { record.detail("failed") } else { record });
    let Ok(edits) = link(daemon, |link| link.edits) else { return };
    if matches!(error, Some(Error::Locked | Error::Sync(SyncError::Superseded))) {
        return;
    }
    // A push or a pull can be refused for reasons that say nothing of how sync is doing.
    let counts = *goal == Goal::Merge;
    // Nor does a pull that works show that uploads do.
    let uploads = *goal != Goal::Pull;
    let is_refusal = matches!(
        &error,
        Some(Error::Sync(
            SyncError::LoginRefused
                | SyncError::UnsupportedLogin { .. }
                | SyncError::ProxyLoginRefused { .. }
        ))
    );
    let is_behind = matches!(&error, Some(Error::Sync(SyncError::PasswordChanged { .. })));
    let now = clock::unix_seconds();
    noting(daemon, |journal| {
        journal.update(|notes| {
            notes.sent_edits = progress.sent_edits.unwrap_or(notes.sent_edits);
            notes.remote_modified = progress.remote_modified.or(notes.remote_modified);
            if let Some(error) = &error {
                notes.last_error = Some((now, error.clone().into()));
                notes.needs_user = is_refusal || is_behind;
                notes.failures = notes.failures.saturating_add(counts.into());
                notes.clock_skew = report.clock_skew.or(notes.clock_skew);
            } else if progress.would_drop.is_none() && (uploads || notes.failures == 0) {
                (notes.last_success, notes.last_error, notes.failures) = (Some(now), None, 0);
                (notes.clock_skew, notes.needs_user) = (report.clock_skew, false);
            }
        });
        runner.note_edits(edits);
    });
    let mut pace = runner.pace.borrow_mut();
    match error {
        None if uploads => pace.succeeded(),
        None => {}
        Some(Error::Sync(SyncError::Busy { retry_in })) => pace.failed(Uptime::now(), retry_in),
        Some(_) if is_refusal => pace.failed(Uptime::now(), Some(RETRY_AFTER_REFUSED_LOGIN)),
        Some(_) => pace.failed(Uptime::now(), None),
    }
    runner.replan.notify_one();
}

async fn status(daemon: &Daemon) -> Option<SyncStatus> {
    let journal = &daemon.sync.journal;
    let address = stored(daemon, |stored| Some(remote::address(&stored.settings()?.remote)));
    let address = address.ok().flatten();
    // A login that was refused is not tried again for this.
    let may_look = journal.read(|notes| notes.needs_user) != Some(true);
    let link = link(daemon, Link::clone).ok().filter(|_| may_look);
    let look = async move {
        let link = link.ok_or(Error::Locked)?;
        remote::Remote::new(&link.remote, link.proxies.as_ref()).await?.modified().await
    };
    let modified = while_open(daemon, STATUS_TIME_LIMIT, look).await;
    // The background task is not looking while a round is under way.
    if let Ok(edits) = self::link(daemon, |link| link.edits) {
        daemon.sync.note_edits(edits);
    }
    // A vault that was copied here has settings before it has notes.
    let notes =
        journal.read(Notes::clone).or_else(|| address.as_ref().map(|_| Notes::default()))?;
    Some(SyncStatus {
        remote: address,
        last_success: notes.last_success,
        // A remote that has gone since the last round holds nothing that was sent.
        last_error: notes.last_error.or(match &modified {
            Err(error @ Error::Sync(_)) => Some((clock::unix_seconds(), error.clone().into())),
            Ok(None) if notes.remote_modified.is_some() && !notes.is_fresh => {
                Some((clock::unix_seconds(), Error::Sync(SyncError::RemoteUnknown).into()))
            }
            _ => None,
        }),
        remote_modified: modified.unwrap_or(notes.remote_modified),
        unsent_since: notes.unsent_since,
        clock_skew: notes.clock_skew,
    })
}

/// Runs `work` until the vault locks or sync is set up anew. It is then dropped, with every secret
/// and connection that it holds; it is boxed so that the allocator wipes it too.
async fn while_open<T>(
    daemon: &Daemon,
    limit: Duration,
    work: impl Future<Output = Result<T, Error>>,
) -> Result<T, Error> {
    let mut events = daemon.state().subscribe();
    daemon.state().vault()?;
    let locked = async { while events.recv().await.is_ok_and(|event| event != Event::Locked) {} };
    tokio::select! {
        biased;
        () = locked => Err(Error::Locked),
        () = daemon.sync.relinked.notified() => Err(SyncError::Superseded.into()),
        () = sleep(limit) => Err(SyncError::TimedOut.into()),
        result = Box::pin(work) => result,
    }
}

pub(crate) fn link<T>(daemon: &Daemon, read: impl FnOnce(&Link) -> T) -> Result<T, Error> {
    Ok(stored(daemon, |stored| stored.running().map(read))??)
}

fn stored<T>(daemon: &Daemon, read: impl FnOnce(&Stored) -> T) -> Result<T, Error> {
    let state = daemon.state();
    // Asking a closed vault why it is closed reads its file, which is too dear for every event.
    if !state.is_open() {
        return Err(Error::Locked);
    }
    Ok(read(&state.vault()?.contents().sync))
}

/// Changes the journal, and tells subscribers if that changes the status.
pub(crate) fn noting(daemon: &Daemon, change: impl FnOnce(&Journal)) {
    let shown = || (daemon.sync.is_on(), daemon.sync.warning());
    let before = shown();
    change(&daemon.sync.journal);
    if shown() != before {
        daemon.state().announce(Event::StatusChanged);
    }
}

/// Starts afresh after sync was set up or turned off, and ends any sync under way.
fn relink(daemon: &Daemon, notes: Option<Notes>) {
    noting(daemon, |journal| journal.replace(notes));
    daemon.sync.pace.take();
    daemon.sync.pace.borrow_mut().want(Uptime::now());
    daemon.sync.relinked.notify_waiters();
    daemon.sync.replan.notify_one();
}

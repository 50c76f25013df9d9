//! Sync between machines and with the phone app. `docs/sync.md` is the reference.
//!
//! `background` and `pace` decide when, `round` carries one sync out over a `remote`, and `merge`
//! decides what the vault holds afterwards.

mod background;
mod journal;
mod link;
mod machine_file;
mod machines;
mod merge;
mod pace;
mod phone;
mod plan;
mod remote;
mod retired;
mod round;
mod salts;
mod set_aside;
mod setup;

use std::{
    cell::RefCell,
    path::PathBuf,
    rc::Rc,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use flauth_proto::{
    Error, Event, Paths,
    sync::{Change, Remote, SyncError, SyncReply, SyncRequest, SyncStatus},
};
use tokio::{
    sync::{Mutex, Notify},
    time::sleep,
};

pub(crate) use self::link::Stored;
use self::{
    journal::{Journal, Notes},
    link::Link,
    pace::{Pace, RETRY_AFTER_REFUSED_LOGIN},
    phone::Uploads,
    plan::Goal,
    round::Progress,
    setup::{Checked, Setup},
};
use crate::{
    audit::{Happening, Record},
    clock::{self, Uptime},
    service::Daemon,
    vault::{Contents, History},
};

/// A client waits 120 s for its reply.
const TIME_LIMIT: Duration = Duration::from_secs(100);
const STATUS_TIME_LIMIT: Duration = Duration::from_secs(3);

/// What sync keeps while the daemon runs. None of it is secret.
pub(crate) struct Runner {
    vault_folder: PathBuf,
    journal: Journal,
    pace: RefCell<Pace>,
    /// Held by the one sync that runs.
    turn: Mutex<()>,
    /// Tells all that wait on it that sync was set up or turned off.
    relinked: Notify,
    /// Tells the background task that the pace changed.
    replan: Notify,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Trigger {
    Automatic,
    Request,
}

impl Runner {
    pub(crate) fn new(paths: &Paths) -> Self {
        Self {
            vault_folder: paths.data.clone(),
            journal: Journal::load(&paths.data),
            pace: RefCell::default(),
            turn: Mutex::new(()),
            relinked: Notify::new(),
            replan: Notify::new(),
        }
    }

    pub(crate) fn warning(&self) -> Option<String> {
        let noted = self.journal.read(|notes| notes.warning(clock::unix_seconds())).flatten();
        noted.or_else(|| set_aside::warning(&self.vault_folder))
    }

    /// Called once the vault holds sync as stopped. It ends any sync under way.
    pub(crate) fn stopped_by_rekey(&self) {
        self.journal.note_stop(clock::unix_seconds());
        self.relinked.notify_waiters();
    }

    fn own_name(&self) -> String {
        machines::own_name(&self.vault_folder)
    }

    /// Whether any of the vault's `edits` has yet to be sent.
    fn note_edits(&self, edits: u64) -> bool {
        let unsent = self.journal.read(|notes| notes.sent_edits) != Some(edits);
        self.journal.update(|notes| {
            notes.unsent_since =
                unsent.then(|| notes.unsent_since.unwrap_or(clock::unix_seconds()));
        });
        unsent
    }

    /// Changes the journal, and tells subscribers if that changes the warning.
    fn noting(&self, daemon: &Daemon, change: impl FnOnce(&Journal)) {
        let before = self.warning();
        change(&self.journal);
        if self.warning() != before {
            daemon.state().announce(Event::StatusChanged);
        }
    }

    /// Starts afresh after sync was set up or turned off, and ends any sync under way.
    fn relink(&self, daemon: &Daemon, notes: Option<Notes>) {
        self.noting(daemon, |journal| journal.replace(notes));
        self.pace.take();
        self.pace.borrow_mut().want(Uptime::now());
        self.relinked.notify_waiters();
        self.replan.notify_one();
    }
}

/// Called with every change made on this machine, before it is saved.
pub(crate) fn record_edits(old: &Contents, new: &mut Contents) {
    let Contents { accounts, trash, sync: Stored { link, stopped, marks, .. }, .. } = new;
    match link.as_mut().or(stopped.as_mut()) {
        _ if (&old.accounts, &old.trash) == (accounts, trash) => {}
        Some(link) => {
            marks.note(old, accounts, trash, now_in_milliseconds());
            link.edits = link.edits.wrapping_add(1);
        }
        None => marks.note_while_off(old, accounts, trash, now_in_milliseconds()),
    }
}

pub(crate) fn start(daemon: &Rc<Daemon>) {
    tokio::task::spawn_local(background::run(Rc::clone(daemon)));
}

pub(crate) async fn handle(daemon: &Daemon, request: SyncRequest) -> Result<SyncReply, Error> {
    match request {
        SyncRequest::Status => Ok(SyncReply::Status(status(daemon).await)),
        SyncRequest::Setup { credential, remote, password, phone } => {
            // The proof is let go at once, as it would keep everyone else from unlocking.
            drop(daemon.prove(credential).await?);
            set_up(daemon, Change::of_setup(remote, password, phone)?).await
        }
        SyncRequest::Off => {
            let mut contents = daemon.state().vault()?.contents().clone();
            contents.sync.turn_off()?;
            daemon.state().save(contents, History::Purge)?;
            daemon.sync.relink(daemon, None);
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

/// Stores nothing unless every check passes. The caller has checked the PIN.
async fn set_up(daemon: &Daemon, change: Change) -> Result<SyncReply, Error> {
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
        sync.marks.note(state.vault()?.contents(), accounts, trash, now_in_milliseconds());
        (sync.link, sync.stopped, sync.salts) = (Some(link), None, salts);
        state.save(contents, History::Keep)?;
        state.log(&Record::new(Happening::Sync).detail(detail));
    }
    let Uploads { unfinished: unfinished_uploads, last: last_upload } = runner.journal.uploads();
    runner.relink(
        daemon,
        Some(Notes { unfinished_uploads, last_upload, is_fresh, ..Notes::default() }),
    );
    Ok(SyncReply::Done)
}

async fn sync(daemon: &Daemon, goal: Goal, trigger: Trigger) -> Result<SyncReply, Error> {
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
    runner.noting(daemon, |journal| {
        journal.update(|notes| {
            notes.sent_edits = progress.sent_edits.unwrap_or(notes.sent_edits);
            notes.remote_modified = progress.remote_modified.or(notes.remote_modified);
            if let Some(error) = &error {
                notes.last_error = Some((now, error.to_string()));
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
    // A vault that was copied here has settings before it has notes.
    let notes =
        journal.read(Notes::clone).or_else(|| address.as_ref().map(|_| Notes::default()))?;
    Some(SyncStatus {
        remote: address,
        last_success: notes.last_success,
        remote_modified: modified.unwrap_or(notes.remote_modified),
        last_error: notes.last_error,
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

fn link<T>(daemon: &Daemon, read: impl FnOnce(&Link) -> T) -> Result<T, Error> {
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

fn now_in_milliseconds() -> u64 {
    let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    since.as_millis().try_into().unwrap_or(u64::MAX)
}

/// The fuzz target `webdav`.
#[cfg(fuzzing)]
pub fn fuzz_remote(bytes: &[u8]) {
    remote::listing::parse(bytes);
    let _ = machine_file::split(&crate::crypto::with_checksum(bytes));
}

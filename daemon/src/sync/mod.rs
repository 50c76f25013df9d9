//! Sync between machines and with the phone app. `docs/sync.md` is the reference.
//!
//! `background` and `pace` decide when, `round` carries one sync out over a `remote`, and `merge`
//! decides what the vault holds afterwards.

mod background;
mod journal;
mod machine_file;
mod machines;
mod merge;
mod pace;
mod phone;
mod remote;
mod round;
mod setup;

use std::{
    cell::RefCell,
    path::PathBuf,
    rc::Rc,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use flauth_proto::{
    Error, Event, Paths,
    sync::{Phone, Remote, SyncError, SyncReply, SyncRequest, SyncStatus},
};
use serde::{Deserialize, Serialize};
use tokio::{
    sync::{Mutex, Notify},
    time::sleep,
};

use self::{
    journal::{Journal, Notes},
    machine_file::Keys,
    merge::Marks,
    pace::Pace,
    round::{Goal, Progress},
};
use crate::{
    audit::{Happening, Record},
    clock::{self, Uptime},
    service::Daemon,
    vault::Contents,
};

/// A client waits 120 s for its reply.
const TIME_LIMIT: Duration = Duration::from_secs(100);
const STATUS_TIME_LIMIT: Duration = Duration::from_secs(3);

/// What sync keeps inside the vault.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stored {
    /// `None` while sync is off.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    link: Option<Box<Link>>,
    /// Kept while sync is off too, or the next setup could undo what was edited meanwhile.
    #[serde(default)]
    marks: Marks,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Link {
    remote: Remote,
    keys: Keys,
    phone: Option<Phone>,
    /// Counts the changes that other machines must hear of.
    edits: u64,
}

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
        self.journal.read(|notes| notes.warning(clock::unix_seconds()))?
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
    let Contents { accounts, trash, sync: Stored { link, marks }, .. } = new;
    match link {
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
            let work = setup::set_up(daemon, *remote, password, phone);
            let reply = while_open(daemon, TIME_LIMIT, work).await?;
            if reply == SyncReply::Done {
                let unfinished_uploads = daemon.sync.journal.unfinished_uploads();
                let notes = Notes { unfinished_uploads, ..Notes::default() };
                daemon.sync.relink(daemon, Some(notes));
                daemon.state().log(&Record::new(Happening::Sync).detail("set up"));
            }
            Ok(reply)
        }
        SyncRequest::Off => {
            setup::turn_off(daemon)?;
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

async fn sync(daemon: &Daemon, goal: Goal, trigger: Trigger) -> Result<SyncReply, Error> {
    let runner = &daemon.sync;
    daemon.state().vault()?;
    let is_server = link(daemon, |link| matches!(link.remote, Remote::WebDav { .. }))?;
    let mut progress = Progress::default();
    let work = async {
        let _turn = runner.turn.lock().await;
        // While the user decides what a push may drop, an automatic sync would take it.
        if goal != Goal::Pull {
            runner
                .pace
                .borrow_mut()
                .begin(Uptime::now(), is_server && trigger == Trigger::Automatic);
            runner.replan.notify_one();
        }
        round::run(daemon, &goal, &mut progress).await
    };
    let result = while_open(daemon, TIME_LIMIT, work).await;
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
    let now = clock::unix_seconds();
    runner.noting(daemon, |journal| {
        journal.update(|notes| {
            notes.sent_edits = progress.sent_edits.unwrap_or(notes.sent_edits);
            notes.remote_modified = progress.remote_modified.or(notes.remote_modified);
            if let Some(error) = &error {
                notes.last_error = Some((now, error.to_string()));
                notes.failures = notes.failures.saturating_add(counts.into());
                notes.clock_skew = report.clock_skew.or(notes.clock_skew);
            } else if progress.would_drop.is_none() && (uploads || notes.failures == 0) {
                (notes.last_success, notes.last_error, notes.failures) = (Some(now), None, 0);
                notes.clock_skew = report.clock_skew;
            }
        });
        runner.note_edits(edits);
    });
    let mut pace = runner.pace.borrow_mut();
    match error {
        None if uploads => pace.succeeded(),
        None => {}
        Some(Error::Sync(SyncError::Busy { retry_in })) => pace.failed(Uptime::now(), retry_in),
        Some(_) => pace.failed(Uptime::now(), None),
    }
    runner.replan.notify_one();
}

async fn status(daemon: &Daemon) -> Option<SyncStatus> {
    let settings = link(daemon, |link| link.remote.clone()).ok();
    let address = settings.as_ref().map(remote::address);
    let look =
        async move { remote::Remote::new(&settings.ok_or(Error::Locked)?).await?.modified().await };
    let modified = while_open(daemon, STATUS_TIME_LIMIT, look).await;
    daemon.sync.journal.read(|notes| SyncStatus {
        remote: address,
        last_success: notes.last_success,
        remote_modified: modified.unwrap_or(notes.remote_modified),
        last_error: notes.last_error.clone(),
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
    let state = daemon.state();
    // Asking a closed vault why it is closed reads its file, which is too dear for every event.
    if !state.is_open() {
        return Err(Error::Locked);
    }
    Ok(read(state.vault()?.contents().sync.link.as_ref().ok_or(SyncError::NotSetUp)?))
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

//! Following the daemon, for a view that stays up.

use std::{
    sync::Arc,
    thread::{self, JoinHandle},
    time::Duration,
};

use flauth_common::{AccountInfo, Event, Paths, Role, State, Status};

use crate::{
    connection::{ClientError, Connection, Events},
    system::daemon_starts::{self, Starts},
};

/// All that a view shows.
#[derive(Clone)]
pub enum Snapshot {
    /// No daemon answers, with the reason unless it simply does not run.
    Stopped(Option<Arc<ClientError>>),
    /// There are no accounts unless the vault is open.
    Running { status: Status, accounts: Arc<[AccountInfo]> },
}

impl Default for Snapshot {
    fn default() -> Self {
        Self::Stopped(None)
    }
}

impl Snapshot {
    pub fn status(&self) -> Option<&Status> {
        if let Self::Running { status, .. } = self { Some(status) } else { None }
    }

    /// The words of each standing trouble, for a front end that has none of its own.
    pub(crate) fn warnings(&self) -> Vec<String> {
        match self {
            Self::Stopped(reason) => reason.iter().map(ToString::to_string).collect(),
            Self::Running { status, .. } => {
                status.warnings.iter().map(ToString::to_string).collect()
            }
        }
    }

    pub fn open_accounts(&self) -> Option<&Arc<[AccountInfo]>> {
        match self {
            Self::Running { status, accounts } if status.state == State::Unlocked => Some(accounts),
            _ => None,
        }
    }
}

type Report = Arc<dyn Fn(Snapshot) + Send + Sync>;

/// A thread that reports each change in the daemon, and sleeps in between. It starts the daemon
/// once; after that it only waits for someone else to.
pub struct Follower {
    report: Report,
    thread: JoinHandle<()>,
}

impl Follower {
    pub fn start(report: impl Fn(Snapshot) + Send + Sync + 'static) -> Self {
        Self::spawn(Arc::new(report))
    }

    /// For when the user asks for the daemon. The thread ends if the vault's folder goes.
    pub fn resume(&mut self) {
        if self.thread.is_finished() {
            *self = Self::spawn(Arc::clone(&self.report));
        }
    }

    fn spawn(report: Report) -> Self {
        let shared = Arc::clone(&report);
        let thread = thread::spawn(move || {
            if let Err(error) = follow(&*shared) {
                shared(Snapshot::Stopped(Some(error.into())));
            }
        });
        Self { report, thread }
    }
}

fn follow(report: &dyn Fn(Snapshot)) -> Result<(), ClientError> {
    let paths = Paths::from_env()?;
    let mut starts = Starts::watch(&paths);
    let mut connected = Connection::open(Role::Owner).map(Some);
    loop {
        let (trouble, pid) = match connected.and_then(subscribe) {
            Ok(Some((queries, status, events))) => {
                // Afresh, so that this daemon's start is not taken for the next one's.
                starts = Starts::watch(&paths);
                let pid = status.pid;
                relay(queries, status, events, report);
                (None, Some(pid))
            }
            Ok(None) => (None, None),
            Err(error) => (Some(error.into()), None),
        };
        report(Snapshot::Stopped(trouble));
        // Connecting to a daemon that is on its way out would make systemd start another.
        if pid.is_none_or(daemon_starts::exits_soon) && starts.and_then(Starts::wait).is_err() {
            return Ok(());
        }
        starts = Starts::watch(&paths);
        connected = connect_once_listening();
    }
}

fn connect_once_listening() -> Result<Option<Connection>, ClientError> {
    for doublings in 0..11 {
        if let Some(connection) = Connection::open_if_running(Role::Owner)? {
            return Ok(Some(connection));
        }
        thread::sleep(Duration::from_millis(5 << doublings));
    }
    Ok(None)
}

fn subscribe(
    subscriber: Option<Connection>,
) -> Result<Option<(Connection, Status, Events)>, ClientError> {
    let Some((status, events)) = subscriber.map(Connection::subscribe).transpose()? else {
        return Ok(None);
    };
    Ok(Connection::open_if_running(Role::Owner)?.map(|queries| (queries, status, events)))
}

/// Reports until the daemon hangs up.
fn relay(mut queries: Connection, mut status: Status, events: Events, report: &dyn Fn(Snapshot)) {
    let mut accounts = Arc::default();
    for event in [Event::Unlocked].into_iter().chain(events) {
        if event == Event::Locked {
            // With no round trip, which a daemon that is stopping would not answer.
            status.state = State::Locked;
        } else if refresh(&mut queries, event, &mut status, &mut accounts).is_err() {
            break;
        }
        if status.state != State::Unlocked {
            accounts = Arc::default();
        }
        report(Snapshot::Running { status: status.clone(), accounts: Arc::clone(&accounts) });
    }
}

fn refresh(
    queries: &mut Connection,
    event: Event,
    status: &mut Status,
    accounts: &mut Arc<[AccountInfo]>,
) -> Result<(), ClientError> {
    let was_open = status.state == State::Unlocked;
    *status = queries.status()?;
    if status.state == State::Unlocked && (event != Event::StatusChanged || !was_open) {
        match queries.list("") {
            Ok(listed) => *accounts = listed.into(),
            Err(ClientError::Daemon(_)) => status.state = State::Locked,
            Err(other) => return Err(other),
        }
    }
    Ok(())
}

//! From the command line to a serving daemon, and back.

use std::{
    env,
    fmt::Display,
    fs::{File, TryLockError},
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
    rc::Rc,
    time::Duration,
};

use flauth_common::{
    PathError, Paths, logging,
    startup::{DETACH_FLAG, EXIT_ALREADY_RUNNING},
};
use interprocess::local_socket::traits::tokio::Listener;
use tokio::task::{JoinSet, LocalSet};
use tracing::level_filters::LevelFilter;

use crate::{
    background, server,
    service::Daemon,
    state::LockCause,
    system::{
        clock::{self, Uptime},
        crypto, endpoint, files, process,
    },
};

const HELP: &str = "\
Holds the Flauth vault and serves its codes, in the foreground.
flauthctl starts it when needed, so you seldom run it yourself.

Usage: flauthd [--help | --version]

Environment:
  FLAUTH_HOME  one folder for the vault, config.toml and the socket
  FLAUTH_LOG   off, error, warn, info, debug or trace";

#[derive(Debug, thiserror::Error)]
enum StartError {
    #[error("another flauthd already serves {}. `flauthctl stop` ends it", .0.display())]
    AlreadyRunning(PathBuf),
    #[error(transparent)]
    Path(#[from] PathError),
    #[error("cannot {action}: {cause}")]
    Io { action: String, cause: io::Error },
    #[error("cannot write in {}: {cause}. {way}", folder.display())]
    Unwritable { folder: PathBuf, cause: io::Error, way: String },
}

impl StartError {
    /// For an error in setting up the vault's `folder`, which may only be read-only or full.
    fn with_way_to_codes(self, folder: &Path) -> Self {
        let way = match &self {
            Self::Io { cause, .. } | Self::Path(PathError::Io { cause, .. }) => {
                files::way_past_unwritable(folder, cause)
            }
            _ => None,
        };
        match (self, way) {
            (Self::Io { cause, .. } | Self::Path(PathError::Io { cause, .. }), Some(way)) => {
                Self::Unwritable { folder: folder.to_owned(), cause, way }
            }
            (other, _) => other,
        }
    }
}

fn cannot(action: impl Into<String>) -> impl FnOnce(io::Error) -> StartError {
    |cause| StartError::Io { action: action.into(), cause }
}

/// Runs `flauthd` with the process's arguments and environment.
pub fn main() -> ExitCode {
    let arguments: Vec<_> =
        env::args_os().skip(1).map(|a| a.to_string_lossy().into_owned()).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["-h" | "--help"] => print(HELP),
        ["-V" | "--version"] => print(concat!("flauthd ", env!("CARGO_PKG_VERSION"))),
        [] | [DETACH_FLAG] => process::host(move || match run(!arguments.is_empty()) {
            Ok(()) => 0,
            Err(error @ StartError::AlreadyRunning(_)) => complain(error, EXIT_ALREADY_RUNNING),
            Err(error) => complain(error, 1),
        }),
        _ => complain("unexpected argument. See `flauthd --help`", 2).into(),
    }
}

fn complain(message: impl Display, exit_code: u8) -> u8 {
    let _ = writeln!(io::stderr(), "flauthd: {message}");
    exit_code
}

fn print(text: &str) -> ExitCode {
    writeln!(io::stdout(), "{text}").map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(detached: bool) -> Result<(), StartError> {
    process::harden().map_err(cannot("protect the daemon's memory"))?;
    // This edits the environment, so it comes before any thread.
    let inherited =
        endpoint::InheritedListener::take().map_err(cannot("take the service's socket"))?;
    if detached {
        process::leave_session();
    }
    logging::start(
        env!("CARGO_CRATE_NAME"),
        if detached { LevelFilter::WARN } else { LevelFilter::INFO },
    );
    let paths = Paths::from_env()?;
    let folders = paths.create_private_folders().map_err(StartError::from);
    let instance = (folders.and_then(|()| claim_vault(&paths.data)))
        .map_err(|error| error.with_way_to_codes(&paths.data))?;

    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .thread_keep_alive(Duration::from_millis(100))
        .on_thread_park(wipe_stack_of_tasks)
        .build()
        .map_err(cannot("start the runtime"))?;
    let (tasks, mut connections) = (LocalSet::new(), JoinSet::new());
    let result = tasks.block_on(&runtime, serve(&paths, inherited, detached, &mut connections));
    // A client that waits for the exit may start the next daemon at once.
    drop(instance);
    runtime.block_on(async { drop((connections, tasks)) });
    runtime.shutdown_background();
    result
}

/// Overwrites what the tasks left on this thread's stack. Unoptimised, the keyring's calls go over a
/// megabyte deep, which is beyond the usual wipe.
fn wipe_stack_of_tasks() {
    if cfg!(debug_assertions) {
        zeroize::zeroize_stack::<{ 2 << 20 }>();
    } else {
        crypto::wipe_stack();
    }
}

async fn serve(
    paths: &Paths,
    inherited: Option<endpoint::InheritedListener>,
    detached: bool,
    connections: &mut JoinSet<()>,
) -> Result<(), StartError> {
    let terminated = process::termination().map_err(cannot("listen for signals"))?;
    let timer = clock::Timer::new().map_err(cannot("create the lock timer"))?;
    let mut listener = endpoint::listen(&paths.endpoint, inherited)
        .map_err(cannot(format!("listen on {}", paths.endpoint.display())))
        .map_err(|error| error.with_way_to_codes(&paths.data))?;
    let foothold = background::Foothold::new(paths);
    let daemon = Rc::new(Daemon::new(paths));
    background::config(&daemon, &paths.config);
    background::vault(&daemon);
    background::desktop(&daemon);
    background::chip(&daemon);
    background::sync(&daemon);
    background::backup::start(&daemon);
    tracing::info!(version = env!("CARGO_PKG_VERSION"), "listening");
    process::announce_ready(detached.then(|| paths.data.join("flauthd.log")).as_deref())
        .map_err(cannot("report that the daemon is ready"))?;

    let result = tokio::select! {
        () = server::serve(&daemon, &listener, connections) => Ok(()),
        () = terminated => Ok(()),
        () = foothold.lost() => Ok(()),
        error = background::deadlines(&daemon, timer) => Err(cannot("keep the lock timer")(error)),
    };
    daemon.state().lock(LockCause::Shutdown);
    background::backup::finish(&daemon).await;
    // A client may have unlocked it meanwhile.
    daemon.state().lock(LockCause::Shutdown);
    if foothold.is_lost() {
        tracing::warn!("exiting, as the socket or the vault's folder was removed or replaced");
        // Whatever has that name now is not ours to remove.
        listener.do_not_reclaim_name_on_drop();
    } else {
        daemon.state().grants().0.note_running_time(Uptime::now());
    }
    result
}

/// One daemon per vault: whoever holds this lock owns the socket and the files.
fn claim_vault(folder: &Path) -> Result<File, StartError> {
    let path = folder.join("flauthd.lock");
    let failed = || cannot(format!("lock {}", path.display()));
    let file = files::private_file().create(true).truncate(false).open(&path).map_err(failed())?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(StartError::AlreadyRunning(folder.to_owned())),
        Err(TryLockError::Error(cause)) => Err(failed()(cause)),
    }
}

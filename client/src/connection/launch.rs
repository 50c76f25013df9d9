//! Starting the daemon when none runs.

use std::{
    env,
    io::{self, Read},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use flauth_common::{
    Paths,
    startup::{DETACH_FLAG, EXIT_ALREADY_RUNNING},
    sync::Proxies,
};

use super::ClientError;
use crate::system::{
    endpoint::{self, Stream},
    process, service,
};

/// For how long another daemon may hold the vault without listening, as it starts or exits.
const HANDOVER_LIMIT: Duration = Duration::from_secs(10);

pub(super) fn connect_or_start(paths: &Paths) -> Result<Stream, ClientError> {
    // Where the folder is at fault, the daemon's account of that is the clearer one.
    let connect = || endpoint::connect(&paths.endpoint).ok().flatten();
    if let Some(stream) = connect().or_else(|| service::start(paths).then(connect)?) {
        return Ok(stream);
    }
    let started = Instant::now();
    loop {
        let held_by_another = start_daemon(paths)?;
        match endpoint::connect(&paths.endpoint)? {
            Some(stream) => return Ok(stream),
            None if started.elapsed() < HANDOVER_LIMIT => thread::sleep(Duration::from_millis(25)),
            None if held_by_another => {
                return Err(ClientError::CannotStart(format!(
                    "another flauthd holds the vault but does not listen at {}. End that process",
                    paths.endpoint.display()
                )));
            }
            None => return Err(ClientError::ExitsAtOnce),
        }
    }
}

/// Returns once the new daemon listens, or with `true` if another one holds the vault.
fn start_daemon(paths: &Paths) -> Result<bool, ClientError> {
    let program = process::sibling("flauthd")?;
    let failed = |cause: io::Error| {
        ClientError::CannotStart(format!("{}: {cause}. Install Flauth again", program.display()))
    };
    let mut command = Command::new(&program);
    command.arg(DETACH_FLAG).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
    // The daemon outlives this shell, whose variables may hold tokens and passwords.
    command.env_clear().envs(env::vars_os().filter(|(name, _)| process::daemon_needs(name)));
    command.envs(Proxies::VARIABLES.iter().filter_map(|name| Some((name, env::var_os(name)?))));
    if paths.from_flauth_home {
        command.env("FLAUTH_HOME", &paths.data);
    }
    let mut daemon = process::spawn_detached(&mut command).map_err(failed)?;

    let mut report = Vec::new();
    if let Some(mut stderr) = daemon.stderr.take() {
        stderr.read_to_end(&mut report).map_err(failed)?;
    }
    let report = String::from_utf8_lossy(&report);
    let Some(reason) = report.lines().find_map(|line| line.strip_prefix("flauthd: ")) else {
        let _ = process::reap(daemon);
        return Ok(false);
    };
    match daemon.wait().map_err(failed)?.code() {
        Some(code) if code == i32::from(EXIT_ALREADY_RUNNING) => Ok(true),
        _ => Err(ClientError::CannotStart(reason.to_owned())),
    }
}

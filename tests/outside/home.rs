//! A scratch home, and running programs in it with an environment that leads nowhere else.

use std::{
    ffi::OsStr,
    fs::{self, File},
    io::{self, Seek, Write},
    os::unix::net::UnixStream,
    path::PathBuf,
    process::{Child, Command},
    thread,
    time::{Duration, Instant},
};

use rustix::{
    net::sockopt::socket_peercred,
    process::{Signal, getpid, kill_process},
};
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const FLAUTHCTL: &str = env!("CARGO_BIN_EXE_flauthctl");
pub(crate) const FLAUTHD: &str = env!("CARGO_BIN_EXE_flauthd");
pub(crate) const PASSPHRASE: &str = "correct horse 42";
/// Only a failing test waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);

/// Dropping a home kills its daemon.
pub(crate) struct Home(TempDir);

impl Home {
    /// The home has no vault, and a grace that no slow machine runs out.
    pub(crate) fn new() -> Self {
        // `TMPDIR` may be too long for a socket's path.
        let home = Self(tempfile::Builder::new().prefix("flauth").tempdir_in("/tmp").unwrap());
        for folder in ["home", "run", "flauth"] {
            rustix::fs::mkdir(home.path(folder), 0o700.into()).unwrap();
        }
        home.write("flauth/config.toml", "[lock]\ngrace = '1h'\n");
        home
    }

    /// The home has an open vault under `PASSPHRASE`, with these accounts.
    pub(crate) fn with_accounts(uris: &[&str]) -> Self {
        let home = Self::new();
        home.ctl_with_passphrase("init --passphrase").succeeds();
        for uri in uris {
            home.ctl("add -").input(uri).succeeds();
        }
        home
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn socket(&self) -> PathBuf {
        self.path("flauth/flauthd.sock")
    }

    pub(crate) fn write(&self, name: &str, contents: &str) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// The arguments are split at spaces, and paths in them start at the scratch folder.
    pub(crate) fn program(&self, program: &str, arguments: &str) -> Run {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).env_clear();
        let no_bus = format!("unix:path={}", self.path("no-bus").display());
        Run { command, input: String::new() }
            .env("HOME", self.path("home"))
            .env("XDG_RUNTIME_DIR", self.path("run"))
            .env("FLAUTH_HOME", self.path("flauth"))
            .env("FLAUTH_TPM", self.path("no-tpm"))
            .env("DBUS_SESSION_BUS_ADDRESS", &no_bus)
            .env("DBUS_SYSTEM_BUS_ADDRESS", &no_bus)
            .env("PATH", self.path("no-programs"))
            .env("LANG", "C.UTF-8")
    }

    pub(crate) fn ctl(&self, arguments: &str) -> Run {
        self.program(FLAUTHCTL, arguments)
    }

    pub(crate) fn ctl_with_passphrase(&self, arguments: &str) -> Run {
        self.ctl(&format!("{arguments} --stdin")).input(PASSPHRASE)
    }

    /// Starts `flauthd` as given, and waits until it listens.
    pub(crate) fn start_daemon(&self, flauthd: Run) -> Running {
        let daemon = flauthd.start();
        wait_until("the daemon to listen", || UnixStream::connect(self.socket()).is_ok());
        daemon
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        let listener = || Some(socket_peercred(UnixStream::connect(self.socket()).ok()?).ok()?.pid);
        // A test may listen in the daemon's place.
        let Some(daemon) = listener().filter(|pid| *pid != getpid()) else { return };
        let _ = kill_process(daemon, Signal::KILL);
        // A daemon that still writes would keep its folder from being removed.
        comes_true(|| listener().is_none());
    }
}

/// A program that is about to run.
#[must_use]
pub(crate) struct Run {
    command: Command,
    input: String,
}

impl Run {
    pub(crate) fn arg(mut self, argument: &str) -> Self {
        self.command.arg(argument);
        self
    }

    pub(crate) fn env(mut self, variable: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(variable, value);
        self
    }

    pub(crate) fn without_env(mut self, variable: &str) -> Self {
        self.command.env_remove(variable);
        self
    }

    /// Adds a line to standard input.
    pub(crate) fn input(mut self, line: &str) -> Self {
        self.input += &format!("{line}\n");
        self
    }

    pub(crate) fn start(mut self) -> Running {
        // Files never fill up as pipes do, so waiting for the exit is enough.
        let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
        stdin.write_all(self.input.as_bytes()).unwrap();
        stdin.rewind().unwrap();
        self.command.stdin(stdin);
        self.command.stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
        let name = format!("{:?}", self.command.get_args().collect::<Vec<_>>());
        Running { child: self.command.spawn().unwrap(), name, stdout, stderr }
    }

    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Output {
        self.start().exits(code)
    }

    /// Gives standard output.
    #[track_caller]
    pub(crate) fn succeeds(self) -> String {
        self.exits(0).stdout
    }

    #[track_caller]
    pub(crate) fn json(self) -> Value {
        serde_json::from_str(&self.succeeds()).unwrap()
    }
}

/// Dropping a running program kills it.
pub(crate) struct Running {
    child: Child,
    name: String,
    stdout: File,
    stderr: File,
}

pub(crate) struct Output {
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Running {
    pub(crate) fn pid(&self) -> u32 {
        self.child.id()
    }

    #[track_caller]
    pub(crate) fn exits(mut self, code: i32) -> Output {
        wait_until(&format!("{} to exit", self.name), || self.child.try_wait().unwrap().is_some());
        let [stdout, stderr] = [&self.stdout, &self.stderr].map(|mut file| {
            file.rewind().unwrap();
            io::read_to_string(file).unwrap()
        });
        let status = self.child.wait().unwrap();
        assert_eq!(status.code(), Some(code), "{}\n{stdout}{stderr}", self.name);
        Output { stdout, stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[track_caller]
pub(crate) fn wait_until(what: &str, condition: impl FnMut() -> bool) {
    assert!(comes_true(condition), "gave up waiting for {what}");
}

fn comes_true(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        thread::sleep(Duration::from_millis(3));
    }
    true
}

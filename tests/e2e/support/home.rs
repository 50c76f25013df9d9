//! A scratch user: a home folder, and an environment that leads nowhere else.

use std::{
    collections::BTreeMap,
    ffi::{OsStr, OsString},
    fs::{self, File},
    os::unix::net::UnixStream,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use flauth_proto::Paths;
use rustix::{
    event::{PollFd, PollFlags, poll},
    io::Errno,
    process::{PidfdFlags, Signal, getpid, kill_process, pidfd_open},
};
use serde_json::Value;
use tempfile::TempDir;

use super::{FLAUTHCTL, FLAUTHD, Output, PASSPHRASE, Process, Run, wait_until};

/// Dropping it kills its daemon.
pub(crate) struct Home {
    root: TempDir,
    env: BTreeMap<&'static str, OsString>,
}

impl Home {
    /// No vault, no daemon, no bus, no TPM, no display and no `config.toml`.
    pub(crate) fn bare() -> Self {
        let root = tempfile::Builder::new().prefix("flauth").tempdir().unwrap();
        let mut home = Self { root, env: BTreeMap::new() };
        for (variable, folder) in
            [("HOME", "home"), ("XDG_RUNTIME_DIR", "run"), ("FLAUTH_HOME", "flauth")]
        {
            rustix::fs::mkdir(home.path(folder), 0o700.into()).unwrap();
            home.set(variable, home.path(folder));
        }
        home.set(
            "DBUS_SESSION_BUS_ADDRESS",
            format!("unix:path={}", home.path("session").display()),
        );
        home.set("DBUS_SYSTEM_BUS_ADDRESS", format!("unix:path={}", home.path("system").display()));
        let programs = Path::new(FLAUTHCTL).parent().unwrap();
        home.set(
            "PATH",
            format!("{}:/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin", programs.display()),
        );
        home.set("FLAUTH_TPM", home.path("tpm"));
        home.set("LANG", "C.UTF-8");
        home
    }

    /// Like `bare`, with a grace that no slow machine runs out.
    pub(crate) fn new() -> Self {
        let home = Self::bare();
        home.configure("[lock]\ngrace = '1h'");
        home
    }

    /// With an open, empty vault under `PASSPHRASE`.
    pub(crate) fn unlocked() -> Self {
        let home = Self::new();
        home.init();
        home
    }

    pub(crate) fn with_accounts(uris: &[&str]) -> Self {
        let home = Self::unlocked();
        uris.iter().for_each(|uri| home.add(uri));
        home
    }

    /// A place in the scratch folder.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub(crate) fn paths(&self) -> Paths {
        let usual = || self.path("home/.local/share/flauth");
        Paths::in_folder(&self.env.get("FLAUTH_HOME").map_or_else(usual, PathBuf::from)).unwrap()
    }

    /// A file in the vault's folder.
    pub(crate) fn data(&self, name: &str) -> PathBuf {
        self.paths().data.join(name)
    }

    pub(crate) fn set(&mut self, variable: &'static str, value: impl Into<OsString>) {
        self.env.insert(variable, value.into());
    }

    pub(crate) fn unset(&mut self, variable: &str) {
        self.env.remove(variable);
    }

    /// Puts a shell script of that name first on the `PATH`, for a program that cannot run here.
    pub(crate) fn script(&mut self, name: &str, body: &str) {
        // Written by another process: a descriptor open here could leak into another test's
        // child, and make the file too busy to run.
        let write = format!("mkdir -p mock && cat > mock/{name} && chmod +x mock/{name}");
        self.command("sh").args(["-c", &write]).run_with(format!("#!/bin/sh\n{body}\n")).ok();
        self.set("PATH", format!("{}:{}", self.path("mock").display(), self.env["PATH"].display()));
    }

    /// Replaces `config.toml` in one step.
    pub(crate) fn configure(&self, toml: &str) {
        fs::write(self.path("config.new"), toml).unwrap();
        fs::rename(self.path("config.new"), self.paths().config).unwrap();
    }

    /// Any program, as this user, in the scratch folder.
    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(&self.env).current_dir(self.root.path()).stdin(Stdio::null());
        command
    }

    pub(crate) fn ctl(&self, arguments: &[&str]) -> Output {
        self.ctl_with(arguments, "")
    }

    pub(crate) fn ctl_with(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
        self.command(FLAUTHCTL).args(arguments).run_with(input)
    }

    /// Creates a vault under `PASSPHRASE`, and gives its recovery key.
    pub(crate) fn init(&self) -> String {
        self.ctl_with(&["init", "--passphrase", "--stdin"], PASSPHRASE).ok()
    }

    #[track_caller]
    pub(crate) fn add(&self, uri: &str) {
        self.ctl_with(&["add", "-"], uri).ok();
    }

    pub(crate) fn unlock(&self, pin: &str) -> Output {
        self.ctl_with(&["unlock", "--stdin"], format!("{pin}\n"))
    }

    pub(crate) fn status(&self) -> Value {
        self.ctl(&["status", "--json"]).json()
    }

    pub(crate) fn state(&self) -> String {
        self.status()["state"].as_str().unwrap().to_owned()
    }

    /// `list --json`.
    pub(crate) fn accounts(&self) -> Vec<Value> {
        self.ctl(&["list", "--json"]).json().as_array().unwrap().clone()
    }

    /// Each account as `issuer:name`.
    pub(crate) fn labels(&self) -> Vec<String> {
        let label = |a: &Value| {
            format!("{}:{}", a["issuer"].as_str().unwrap(), a["name"].as_str().unwrap())
        };
        self.accounts().iter().map(label).collect()
    }

    /// Runs `flauthd` in the foreground, logging all that it can to `daemon.log`.
    pub(crate) fn start_daemon(&self) -> Process {
        self.start_daemon_as(&mut self.command(FLAUTHD))
    }

    /// Like `start_daemon`, with the wall clock standing at this time in UTC.
    pub(crate) fn start_daemon_at(&self, time: &str) -> Process {
        self.start_daemon_faking(&[("FAKETIME", time), ("TZ", "UTC")])
    }

    /// Like `start_daemon`, with these settings of libfaketime. Its `faketime` command would not
    /// start if a killed one had had the same process id.
    pub(crate) fn start_daemon_faking(&self, settings: &[(&str, &str)]) -> Process {
        let mut command = self.command(FLAUTHD);
        command.env("LD_PRELOAD", "/usr/$LIB/faketime/libfaketime.so.1");
        command.env("FAKETIME_DONT_FAKE_MONOTONIC", "1").envs(settings.iter().copied());
        let daemon = self.start_daemon_as(&mut command);
        // The library has these open by now, and a kill would leave them behind.
        for name in ["faketime_shm", "sem.faketime_sem"] {
            let _ = fs::remove_file(format!("/dev/shm/{name}_{}", daemon.0.id()));
        }
        daemon
    }

    /// Like `start_daemon`, for a command that ends in running `flauthd`.
    pub(crate) fn start_daemon_as(&self, command: &mut Command) -> Process {
        let log = File::options().create(true).append(true).open(self.path("daemon.log")).unwrap();
        let daemon = command.env("FLAUTH_LOG", "trace").stderr(log).background();
        wait_until("the daemon to listen", || UnixStream::connect(self.paths().endpoint).is_ok());
        daemon
    }

    pub(crate) fn daemon_log(&self) -> String {
        fs::read_to_string(self.path("daemon.log")).unwrap()
    }

    /// `kill -9` for the daemon of this home, if one runs.
    pub(crate) fn kill_daemon(&self) {
        let Ok(stream) = UnixStream::connect(self.paths().endpoint) else { return };
        let pid = rustix::net::sockopt::socket_peercred(&stream).unwrap().pid;
        // A test may listen there itself, in the daemon's place.
        if pid == getpid() {
            return;
        }
        let Ok(process) = pidfd_open(pid, PidfdFlags::empty()) else { return };
        let _ = kill_process(pid, Signal::KILL);
        // Its connections close a moment before its listener and its lock do.
        while poll(&mut [PollFd::new(&process, PollFlags::IN)], None) == Err(Errno::INTR) {}
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        self.kill_daemon();
    }
}

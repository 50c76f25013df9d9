//! A scratch `FLAUTH_HOME`.

use std::{
    ffi::OsStr,
    fs,
    path::PathBuf,
    process::Command,
    thread,
    time::{Duration, Instant},
};

use flauth_proto::Paths;
use serde_json::Value;
use tempfile::TempDir;

use crate::output::Output;

pub(crate) const FLAUTHCTL: &str = env!("CARGO_BIN_EXE_flauthctl");
pub(crate) const PASSPHRASE: &str = "corréct horse 42";
/// The key of RFC 4226, whose appendix gives its codes.
pub(crate) const COUNTED: &str =
    "otpauth://hotp/Finch:ana?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ&counter=0";
pub(crate) const CODES: [&str; 2] = ["755224", "287082"];

/// Dropping it stops its daemon.
pub(crate) struct Home(TempDir);

impl Home {
    /// No vault, and a grace that no slow machine runs out.
    pub(crate) fn new() -> Self {
        let home = Self(tempfile::Builder::new().prefix("flauth").tempdir().unwrap());
        home.paths().create_private_folders().unwrap();
        home.configure("[lock]\ngrace = '1h'");
        home
    }

    /// With an open vault under `PASSPHRASE`, which holds `COUNTED`.
    pub(crate) fn unlocked() -> Self {
        let home = Self::new();
        home.ctl_with(&["init", "--passphrase", "--stdin"], PASSPHRASE).ok();
        home.ctl_with(&["add", "-"], COUNTED).ok();
        home
    }

    /// A place in the scratch folder, outside the vault's.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn paths(&self) -> Paths {
        Paths::in_folder(&self.path("Zoë O'Hara")).unwrap()
    }

    pub(crate) fn configure(&self, toml: &str) {
        fs::write(self.path("config.new"), toml).unwrap();
        fs::rename(self.path("config.new"), self.paths().config).unwrap();
    }

    /// Any program, in the scratch folder, with no way to the user's own files or buses.
    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(std::env::var_os("SystemRoot").map(|root| ("SystemRoot", root)));
        command.envs(["HOME", "LOCALAPPDATA"].map(|name| (name, self.0.path())));
        let no_bus = format!("unix:path={}", self.path("bus").display());
        command.envs(
            ["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"].map(|name| (name, &no_bus)),
        );
        command.env("FLAUTH_HOME", self.paths().data).current_dir(self.0.path());
        command
    }

    pub(crate) fn ctl(&self, arguments: &[&str]) -> Output {
        self.ctl_with(arguments, "")
    }

    pub(crate) fn ctl_with(&self, arguments: &[&str], input: &str) -> Output {
        Output::of(self.command(FLAUTHCTL).args(arguments), input)
    }

    /// With the line break that Windows programs write.
    pub(crate) fn unlock(&self, pin: &str) -> Output {
        self.ctl_with(&["unlock", "--stdin"], &format!("{pin}\r\n"))
    }

    pub(crate) fn status(&self) -> Value {
        self.ctl(&["status", "--json"]).json()
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        self.ctl(&["stop"]);
    }
}

/// Polls until `probe` gives something. The limit only bounds how long a failing test takes.
#[track_caller]
pub(crate) fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(90);
    loop {
        match probe() {
            Some(found) => return found,
            None => assert!(Instant::now() < deadline, "timed out waiting for {what}"),
        }
        thread::sleep(Duration::from_millis(50));
    }
}

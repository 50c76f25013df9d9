//! The LaunchAgents of the daemon and the tray.

use std::{
    env, io,
    path::PathBuf,
    process::Command,
    thread,
    time::{Duration, Instant},
};

use flauth_common::Paths;
use plist::{Dictionary, Value};

pub(crate) use super::unix::{exists, launch_at_login, remove, write};
use super::unix::{manage, template, text};
use crate::{
    ServiceFiles,
    system::{endpoint, process::sibling},
};

const DAEMON: &str = "app.flauth.daemon";
const TRAY: &str = "app.flauth.tray";
const ENVIRONMENT: &str = "EnvironmentVariables";
/// launchctl returns before a job has started or gone.
const SETTLE_LIMIT: Duration = Duration::from_secs(10);

pub(crate) const MANAGER: &str = "launchd's desktop session";

/// The files that set the service up for this vault and these programs: each one's place and text.
pub(crate) fn render(
    templates: &ServiceFiles,
    paths: &Paths,
    tray: bool,
) -> io::Result<Vec<(PathBuf, String)>> {
    let fill = |(label, program)| {
        let template = template(templates, &format!("{label}.plist"));
        let mut agent = parse(Value::from_reader_xml(template.as_bytes()))?;
        agent
            .insert("ProgramArguments".into(), vec![Value::from(text(&sibling(program)?)?)].into());
        let mut variables = Dictionary::new();
        if let Some(home) = flauth_home(paths)? {
            variables.insert("FLAUTH_HOME".into(), home.into());
        }
        if label == DAEMON {
            variables.insert("FLAUTH_LOG".into(), "warn".into());
            agent.insert("StandardErrorPath".into(), text(&paths.data.join("flauthd.log"))?.into());
        }
        agent.insert(ENVIRONMENT.into(), variables.into());
        let mut xml = Vec::new();
        Value::from(agent).to_writer_xml(&mut xml).map_err(io::Error::other)?;
        Ok((place(label)?, String::from_utf8(xml).map_err(io::Error::other)?))
    };
    [(DAEMON, "flauthd")]
        .into_iter()
        .chain(tray.then_some((TRAY, "flauth-tray")))
        .map(fill)
        .collect()
}

/// Every place where [`render`] may have put a file.
pub(crate) fn places() -> io::Result<Vec<PathBuf>> {
    [DAEMON, TRAY].into_iter().map(place).collect()
}

pub(crate) fn is_installed_for(paths: &Paths) -> bool {
    let Ok(agent) = place(DAEMON).and_then(|path| parse(Value::from_file(path))) else {
        return false;
    };
    let variables = agent.get(ENVIRONMENT).and_then(Value::as_dictionary);
    let home = variables.and_then(|variables| variables.get("FLAUTH_HOME")?.as_string());
    flauth_home(paths).is_ok_and(|wanted| wanted == home)
}

/// It does not for a user who has logged in only by SSH.
pub(crate) fn manager_is_running() -> bool {
    launchctl(&["print", &domain()]).is_ok()
}

pub(crate) fn is_active() -> bool {
    is_loaded(DAEMON)
}

pub(crate) fn enable() -> io::Result<()> {
    // launchd reads a file only as it loads it.
    disable()?;
    for label in [DAEMON, TRAY] {
        let file = place(label)?;
        if file.exists() {
            launchctl(&["enable", &job(label)])?;
            launchctl(&["bootstrap", &domain(), text(&file)?])?;
        }
    }
    Ok(())
}

pub(crate) fn disable() -> io::Result<()> {
    for label in [TRAY, DAEMON].into_iter().filter(|label| is_loaded(label)) {
        // It reports a job that is still exiting as an error.
        let asked = launchctl(&["bootout", &job(label)]);
        if !comes_true(|| !is_loaded(label)) {
            return asked.and(Err(io::Error::other(format!("{label} does not stop"))));
        }
    }
    Ok(())
}

/// Starts the installed service if it is this vault's, and says whether that worked.
pub(crate) fn start(paths: &Paths) -> bool {
    let listens = || matches!(endpoint::connect(&paths.endpoint), Ok(Some(_)));
    let kick = || launchctl(&["kickstart", &job(DAEMON)]).is_ok();
    // Again and again, since it does nothing while the last daemon is still exiting.
    is_installed_for(paths) && comes_true(|| listens() || !kick()) && listens()
}

fn comes_true(condition: impl Fn() -> bool) -> bool {
    let started = Instant::now();
    while !condition() {
        if started.elapsed() > SETTLE_LIMIT {
            return false;
        }
        thread::sleep(Duration::from_millis(25));
    }
    true
}

fn is_loaded(label: &str) -> bool {
    launchctl(&["print", &job(label)]).is_ok()
}

fn launchctl(arguments: &[&str]) -> io::Result<()> {
    manage(Command::new("/bin/launchctl").args(arguments))
}

fn domain() -> String {
    format!("gui/{}", rustix::process::geteuid().as_raw())
}

fn job(label: &str) -> String {
    format!("{}/{label}", domain())
}

pub(crate) fn place(label: &str) -> io::Result<PathBuf> {
    let home = env::home_dir().ok_or_else(|| io::Error::other("HOME is not set"))?;
    Ok(home.join(format!("Library/LaunchAgents/{label}.plist")))
}

fn flauth_home(paths: &Paths) -> io::Result<Option<&str>> {
    paths.from_flauth_home.then(|| text(&paths.data)).transpose()
}

fn parse(read: Result<Value, plist::Error>) -> io::Result<Dictionary> {
    read.map_err(io::Error::other)?
        .into_dictionary()
        .ok_or_else(|| io::ErrorKind::InvalidData.into())
}

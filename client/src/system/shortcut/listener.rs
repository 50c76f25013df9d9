//! A process of ours that waits for the shortcut, where the desktop runs no command for us.
//!
//! It is `flauth-desktop listen KEYS [FLAUTH_HOME]`, and prints one line: [`LISTENING`], [`TAKEN`]
//! or its trouble.

use std::{
    ffi::OsString,
    fs, io,
    path::PathBuf,
    process::{Command, Stdio},
    thread,
    time::Duration,
};

use flauth_common::Paths;
use serde::{Deserialize, Serialize};

use super::{BindError, Binder, Keys};
use crate::system::{autostart, files, instance::Program, process};

pub const LISTENING: &str = "listening";
pub const TAKEN: &str = "taken";

#[derive(PartialEq, Serialize, Deserialize)]
pub enum Message {
    Greeting,
    Stop,
}

pub(super) struct Listener;

impl Binder for Listener {
    fn bind(&self, paths: &Paths, keys: Keys) -> Result<(), BindError> {
        let before = self.bound(paths);
        stop(paths);
        let command = command(paths, &keys.to_string())?;
        if let Err(error) = start(&command) {
            // Keys that cannot be had must not cost the ones that worked.
            let _ = before.map(|keys| start(&self::command(paths, &keys)?));
            return Err(error);
        }
        files::replace(&record(paths), &keys.to_string())?;
        Ok(autostart::add(&command)?)
    }

    fn unbind(&self, paths: &Paths) -> Result<bool, BindError> {
        stop(paths);
        let was_bound = record(paths).exists();
        if was_bound {
            autostart::remove()?;
            fs::remove_file(record(paths))?;
        }
        Ok(was_bound)
    }

    fn bound(&self, paths: &Paths) -> Option<String> {
        let keys = fs::read_to_string(record(paths)).ok()?;
        Program::Listener.tell(paths, &Message::Greeting).then_some(keys)
    }
}

fn record(paths: &Paths) -> PathBuf {
    paths.data.join("shortcut")
}

fn command(paths: &Paths, keys: &str) -> io::Result<Vec<OsString>> {
    let home = paths.from_flauth_home.then(|| paths.data.clone().into());
    let words = [process::sibling(process::WINDOW)?.into(), "listen".into(), keys.into()];
    Ok(words.into_iter().chain(home).collect())
}

fn start(words: &[OsString]) -> Result<(), BindError> {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    // It outlives this shell, whose variables may hold tokens and passwords.
    for (name, _) in std::env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"FLAUTH_") {
            command.env_remove(name);
        }
    }
    let answer = process::first_line(process::spawn_detached(&mut command)?)?;
    match answer.as_str() {
        LISTENING => Ok(()),
        TAKEN => Err(BindError::Taken("another program".to_owned())),
        "" => Err(BindError::Failed("its listener ended early".to_owned())),
        _ => Err(BindError::Failed(answer)),
    }
}

/// Returns once its keys are free.
fn stop(paths: &Paths) {
    if Program::Listener.tell(paths, &Message::Stop) {
        for _ in 0..500 {
            match Program::Listener.claim(paths) {
                Ok(None) => thread::sleep(Duration::from_millis(10)),
                _ => break,
            }
        }
    }
}

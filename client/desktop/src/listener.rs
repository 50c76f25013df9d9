//! `flauth-desktop listen`: it opens the picker each time that the shortcut is pressed.

use std::{
    env,
    ffi::OsString,
    io::{self, Write},
    process::{self, Command, ExitCode, Stdio},
    thread,
};

use flauth_client::system::{
    instance::Program,
    process::{reap, spawn_detached},
    shortcut::{
        BindError, Keys,
        listener::{LISTENING, Message, TAKEN},
    },
};
use flauth_common::Paths;

use crate::system::hotkey;

pub(crate) fn run(keys: &str, home: Option<&OsString>) -> ExitCode {
    match listen(keys, home.cloned()) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(BindError::Taken(_)) => answer(TAKEN),
        Err(BindError::Failed(reason)) => answer(&reason),
    }
    ExitCode::FAILURE
}

fn listen(keys: &str, home: Option<OsString>) -> Result<(), BindError> {
    let keys: Keys = keys.parse().map_err(io::Error::other)?;
    let paths = home.as_ref().map_or_else(Paths::from_env, |home| Paths::in_folder(home.as_ref()));
    let instance = Program::Listener.claim(&paths.map_err(io::Error::other)?)?;
    let instance = instance.ok_or_else(|| io::Error::other("a listener runs already"))?;
    let mut messages = instance.messages::<Message>()?;
    thread::spawn(move || {
        messages.any(|message| message == Message::Stop).then(|| process::exit(0))
    });
    // By its name as of now: after an upgrade, the system's answer would be the removed file.
    let program = env::current_exe()?;
    let open_picker = move |activation: Option<String>| {
        let mut command = Command::new(&program);
        command.arg("pick").stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command.envs(home.iter().map(|home| ("FLAUTH_HOME", home)));
        command.envs(activation.map(|token| ("XDG_ACTIVATION_TOKEN", token)));
        let _ = spawn_detached(&mut command).and_then(reap);
    };
    hotkey::listen(keys, || answer(LISTENING), open_picker)
}

fn answer(line: &str) {
    let _ = writeln!(io::stdout(), "{line}");
}

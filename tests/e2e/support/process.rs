//! Running programs.

use std::{
    os::unix::process::CommandExt,
    process::{Child, Command, ExitStatus},
};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use super::{Output, wait_for};

pub(crate) trait Run {
    /// Runs it to its end with this on standard input.
    fn run_with(&mut self, input: impl AsRef<[u8]>) -> Output;

    fn run(&mut self) -> Output {
        self.run_with("")
    }

    /// Starts it in a process group of its own.
    fn background(&mut self) -> Process;
}

impl Run for Command {
    fn run_with(&mut self, input: impl AsRef<[u8]>) -> Output {
        Output::of(self, input)
    }

    fn background(&mut self) -> Process {
        let spawned = self.process_group(0).spawn();
        Process(spawned.unwrap_or_else(|error| panic!("{:?}: {error}", self.get_program())))
    }
}

/// A running program. Dropping it kills its process group.
pub(crate) struct Process(pub(crate) Child);

impl Process {
    pub(crate) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    #[track_caller]
    pub(crate) fn wait(&mut self) -> ExitStatus {
        wait_for("a program to exit", || self.0.try_wait().unwrap())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        let _ = self.0.wait();
    }
}

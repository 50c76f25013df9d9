//! What a finished program gave. The portable tests use this file too.

use std::{
    io::Write,
    process::{Command, Stdio},
    thread,
};

#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Output {
    /// Runs it to its end with this on standard input.
    pub(crate) fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let spawned =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child =
            spawned.unwrap_or_else(|error| panic!("{:?}: {error}", command.get_program()));
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        let output = thread::scope(|scope| {
            // A program that fails early does not read its input.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// Its standard output less the last line break, if it succeeded.
    #[track_caller]
    pub(crate) fn ok(self) -> String {
        assert_eq!(self.code, 0, "{self:?}");
        self.stdout.strip_suffix('\n').unwrap_or(&self.stdout).to_owned()
    }

    #[track_caller]
    pub(crate) fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    /// Checks the exit code and a part of standard error.
    #[track_caller]
    pub(crate) fn says(self, code: i32, part: &str) -> Self {
        assert!(
            self.code == code && self.stderr.contains(part),
            "wanted {code}, {part:?}: {self:?}"
        );
        self
    }

    /// Like `says`, and checks that no result was printed.
    #[track_caller]
    pub(crate) fn fails(self, code: i32, part: &str) -> Self {
        assert_eq!(self.stdout, "", "{self:?}");
        self.says(code, part)
    }
}

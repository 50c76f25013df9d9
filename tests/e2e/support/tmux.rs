//! A real terminal.

use super::{Home, Process, Run, poll, wait_until};

/// A private tmux server with one pane, which runs a shell command and then shows `[exit N]`.
pub(crate) struct Tmux<'a> {
    home: &'a Home,
    socket: tempfile::TempDir,
    _server: Process,
}

impl<'a> Tmux<'a> {
    pub(crate) fn run(home: &'a Home, command: &str) -> Self {
        Self::run_sized(home, command, 160, 50)
    }

    pub(crate) fn run_sized(home: &'a Home, command: &str, columns: u16, rows: u16) -> Self {
        let socket = tempfile::tempdir_in(home.path("run")).unwrap();
        let path = socket.path().join("tmux");
        let mut server = home.command("tmux");
        let server = server
            .args(["-D", "-f", "/dev/null", "-S"])
            .arg(&path)
            .env("SHELL", "/bin/sh")
            .background();
        wait_until("tmux to listen", || std::os::unix::net::UnixStream::connect(&path).is_ok());
        let tmux = Self { home, socket, _server: server };
        let script = format!("trap : INT; {command}; echo \"[exit $?]\"; exec cat");
        tmux.tmux(&[
            "new-session",
            "-d",
            "-x",
            &columns.to_string(),
            "-y",
            &rows.to_string(),
            &script,
        ]);
        tmux
    }

    /// Any tmux command.
    pub(crate) fn tmux(&self, arguments: &[&str]) -> String {
        self.home
            .command("tmux")
            .arg("-S")
            .arg(self.socket.path().join("tmux"))
            .args(arguments)
            .run()
            .ok()
    }

    pub(crate) fn screen(&self) -> String {
        self.tmux(&["capture-pane", "-p", "-J"]).trim_end().to_owned()
    }

    /// Waits until the screen satisfies `condition`, and gives it.
    #[track_caller]
    pub(crate) fn wait(&self, what: &str, condition: impl Fn(&str) -> bool) -> String {
        poll(|| Some(self.screen()).filter(|screen| condition(screen)))
            .unwrap_or_else(|| panic!("timed out waiting for {what} on:\n{}", self.screen()))
    }

    #[track_caller]
    pub(crate) fn wait_for(&self, text: &str) -> String {
        self.wait(text, |screen| screen.contains(text))
    }

    /// Waits until the last line holds `question`, then types a line and waits until it is taken.
    #[track_caller]
    pub(crate) fn answer(&self, question: &str, answer: &str) {
        let before = self.wait(question, |screen| {
            screen.lines().last().is_some_and(|line| line.contains(question))
        });
        self.type_text(answer);
        self.key("Enter");
        self.wait("the answer to be taken", |screen| {
            screen.lines().count() != before.lines().count()
        });
    }

    pub(crate) fn type_text(&self, text: &str) {
        self.tmux(&["send-keys", "-l", "--", text]);
    }

    /// A key by its tmux name, such as `Enter` or `C-c`.
    pub(crate) fn key(&self, name: &str) {
        self.tmux(&["send-keys", name]);
    }
}

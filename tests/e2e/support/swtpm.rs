//! A software TPM in a home's scratch folder, and tpm2-tools aimed at it.

use std::{
    fs,
    os::unix::net::UnixStream,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use super::{Home, Process, Run, wait_until};

/// Dropping it takes the chip away. Its state stays, for another of the same name.
pub(crate) struct Swtpm {
    socket: PathBuf,
    _process: Process,
}

impl Swtpm {
    /// It listens where the home's `FLAUTH_TPM` points.
    pub(crate) fn start(home: &Home, name: &str) -> Self {
        let (state, socket) = (home.path(name), home.path("tpm"));
        fs::create_dir_all(&state).unwrap();
        let listen = |path: &Path| format!("type=unixio,path={}", path.display());
        let control = socket.with_extension("ctrl");
        [&socket, &control].iter().for_each(|old| _ = fs::remove_file(old));
        let mut swtpm = home.command("swtpm");
        swtpm.args(["socket", "--tpm2", "--flags", "not-need-init,startup-clear"]);
        swtpm.stdout(Stdio::null()).stderr(Stdio::null());
        swtpm.args(["--tpmstate", &format!("dir={}", state.display())]);
        let process =
            swtpm.args(["--server", &listen(&socket), "--ctrl", &listen(&control)]).background();
        wait_until("swtpm to listen", || UnixStream::connect(&socket).is_ok());
        Self { socket, _process: process }
    }

    /// One of tpm2-tools, named without its prefix.
    #[track_caller]
    pub(crate) fn tool(&self, line: &str) -> String {
        self.try_tool(line).ok()
    }

    fn try_tool(&self, line: &str) -> super::Output {
        let tcti = format!("swtpm:path={}", self.socket.display());
        Command::new("tpm2").args(line.split(' ')).env("TPM2TOOLS_TCTI", tcti).run()
    }

    /// Defines indices until there is no room for another.
    pub(crate) fn fill(&self) {
        let mut handles = 0x0100_0000..0x0100_0400;
        for size in [2048, 256, 1] {
            let define = |handle| self.try_tool(&format!("nvdefine {handle} -C o -s {size}"));
            handles.find(|&handle| define(handle).code != 0).unwrap();
        }
    }

    /// The handles of its indices.
    pub(crate) fn indices(&self) -> Vec<String> {
        let listed = self.tool("getcap handles-nv-index");
        listed.lines().map(|line| line.trim_start_matches("- ").to_owned()).collect()
    }
}

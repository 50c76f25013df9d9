//! The daemon.

use flauth as _;

fn main() -> std::process::ExitCode {
    flauth_daemon::main()
}

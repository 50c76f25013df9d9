//! The browser extension's way to the daemon.

use flauth as _;

fn main() -> std::process::ExitCode {
    flauth_client::browser::main()
}

//! Prints the codes in a backup, with no daemon.

use flauth as _;

fn main() -> std::process::ExitCode {
    flauth_client::companion::main()
}

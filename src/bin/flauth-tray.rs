//! The tray icon.

use flauth as _;

fn main() -> std::process::ExitCode {
    flauth_client::tray::main()
}

//! The tray icon.
// So that Windows opens no console for it. Other systems ignore this.
#![windows_subsystem = "windows"]

use flauth as _;

fn main() -> std::process::ExitCode {
    flauth_client::tray::main()
}

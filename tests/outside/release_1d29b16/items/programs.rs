//! `flauth-client` and `flauth-daemon`, which offer one function for each program.

use std::process::ExitCode;

use flauth_client::ServiceFiles;

const _: &ServiceFiles = &[("name", "text")];
const _: fn(&[(&'static str, &'static str)]) -> ExitCode = flauth_client::flauthctl;
const _: fn() -> ExitCode = flauth_client::browser::main;
const _: fn() -> ExitCode = flauth_client::companion::main;
const _: fn() -> ExitCode = flauth_client::tray::main;
const _: fn() -> ExitCode = flauth_daemon::main;

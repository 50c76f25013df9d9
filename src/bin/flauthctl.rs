//! The command line.

fn main() -> std::process::ExitCode {
    flauth_client::flauthctl(flauth::SERVICE_FILES)
}

//! The command line.

use flauth as _;

fn main() -> std::process::ExitCode {
    flauth_client::flauthctl(&[
        ("flauthd.service", include_str!("../../systemd/flauthd.service")),
        ("flauthd.socket", include_str!("../../systemd/flauthd.socket")),
        ("flauth-tray.desktop", include_str!("../../systemd/flauth-tray.desktop")),
        ("flauth-launcher.desktop", include_str!("../../systemd/flauth-launcher.desktop")),
        ("flauth.svg", include_str!("../../systemd/flauth.svg")),
        ("app.flauth.daemon.plist", include_str!("../../launchd/app.flauth.daemon.plist")),
        ("app.flauth.tray.plist", include_str!("../../launchd/app.flauth.tray.plist")),
    ])
}

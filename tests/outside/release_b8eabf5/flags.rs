//! Every command and flag is still accepted.

use crate::{home::FLAUTHCTL, release_1d29b16::commands::flags::assert_accepted};

const LINES: &[&str] = &[
    "backup setup folder",
    "backup now",
    "backup status --json",
    "backup off",
    "backup sheet file --force",
    "config",
    "config lock.grace",
    "config lock.grace 2m",
    "import file --key-file=file",
    "launcher install",
    "launcher install folder",
    "launcher uninstall",
    "launcher uninstall folder",
    "shortcut install",
    "shortcut install Super+Alt+O",
    "shortcut install Ctrl+Shift+F9",
    "shortcut uninstall",
    "shortcut status",
    "sync password --json",
    "token refresh --token-file=file --in-place",
    "token serve folder",
    "tpm enable --json",
    "tpm disable --recovery",
    "tpm status --json",
];

#[test]
fn flauthctl_accepts_every_line() {
    assert_accepted(FLAUTHCTL, LINES);
}

#[test]
fn the_tray_accepts_show() {
    assert_accepted(env!("CARGO_BIN_EXE_flauth-tray"), &["--show"]);
}

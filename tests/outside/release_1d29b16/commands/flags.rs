//! Every command, alias and flag is still accepted.
//!
//! The parser reads from the left and stops at `--help`. So a line that ends in it succeeds only if
//! all before it is known, and nothing is done.

use crate::home::{FLAUTHCTL, FLAUTHD, Home};

const LINES: &[&str] = &[
    "--stdin",
    "--pinentry",
    "--token-file=file",
    "init --pin --json --stdin",
    "init --passphrase",
    "init --no-pin",
    "add - --issuer=a --name=b --kind=totp --algorithm=SHA256 --digits=8 --period=60",
    "add --qr=file --kind=hotp --algorithm=SHA512 --counter=7",
    "add --kind=steam --algorithm=SHA1",
    "get two words --json --next --token-file=file",
    "get query --copy --min-validity=5 --fresh --pinentry",
    "get query -c --stdin",
    "list two words --codes --json --token-file=file",
    "ls",
    "watch two words",
    "edit two words --issuer=a --name=b --group=c --group=d --note=e --favourite",
    "edit query --no-favourite --add-site=a --add-site=b --remove-site=c --remove-site=d",
    "edit query --favorite --kind=totp --algorithm=sha256 --digits=8 --period=60",
    "edit query --no-favorite --kind=hotp --counter=7",
    "edit query --kind=steam",
    "move two words --to=1",
    "remove two words --yes",
    "rm query -y",
    "restore two words",
    "trash --json",
    "trash list --json",
    "trash empty --yes --json",
    "trash empty -y",
    "status --json",
    "unlock --recovery",
    "lock",
    "stop",
    "restore-vault",
    "passwd --pin --recovery",
    "passwd --passphrase",
    "passwd --no-pin",
    "passwd --add-passphrase",
    "passwd --remove-passphrase",
    "rekey --json",
    "fingerprint enable",
    "fingerprint disable",
    "import one two - --dry-run --json --encoding=windows-1252",
    "export file --format=flauth --iterations=10000000 --force",
    "export - --format=aegis --plain --yes",
    "qr two words --output=file.png --force",
    "qr query -o file.svg --yes",
    "uri --issuer=a --name=b --qr --kind=totp --algorithm=SHA512 --digits=8 --period=60",
    "uri --name=b --output=file.png --force --kind=hotp --counter=7",
    "uri --name=b -o file.svg --yes --kind=steam",
    "sync --json",
    "sync setup address --user=a --path=b --ca-file=file --allow-http --no-phone-file --json",
    "sync setup folder --write-weak-phone-file",
    "sync now --json",
    "sync pull --json",
    "sync push --yes --json",
    "sync push -y",
    "sync status --json",
    "sync off --json",
    "browser install --chromium-dir=a --chromium-dir=b --firefox-dir=c --firefox-dir=d",
    "browser install --extension-id=abcdefghijklmnopabcdefghijklmnop",
    "browser uninstall",
    "browser package folder",
    "token create ci --account=a --account=b --ttl=8h --renewable=30d --json",
    "token create ci --account a b",
    "token refresh --json --token-file=file",
    "token list --json",
    "token revoke ci",
    "log --since=2h --json",
    "log --since=2026-12-01",
    "log --since=2026-12-01T10:00:00Z",
    "log --since=1700000000",
    "service install --tray",
    "service uninstall",
    "service status",
    "doctor --json",
    "completions bash",
    "completions zsh",
    "completions fish",
];

/// Each option with a value is tried with `=` and with a space.
pub(crate) fn assert_accepted(program: &str, lines: &[&str]) {
    let home = Home::new();
    for line in lines {
        home.program(program, line).arg("--help").succeeds();
        if line.contains('=') {
            home.program(program, &line.replace('=', " ")).arg("--help").succeeds();
        }
    }
}

#[test]
fn flauthctl_accepts_every_line() {
    assert_accepted(FLAUTHCTL, LINES);
}

/// The table would prove nothing if `--help` excused these mistakes.
#[test]
fn help_excuses_no_mistake() {
    let home = Home::new();
    for line in [
        "no-such-command",
        "sync no-such-command",
        "get query --no-such-flag",
        "get query -Z",
        "list --no-such-flag",
        "token refresh --no-such-flag",
        "get query --json=value",
        "get query --min-validity",
        "export file --format=no-such-format",
        "export file --format no-such-format",
        "completions no-such-shell",
        "lock no-such-argument",
    ] {
        home.ctl(line).arg("--help").exits(2);
    }
}

#[test]
fn every_program_gives_its_version_and_help() {
    let home = Home::new();
    for (name, program, short_version) in [
        ("flauthctl", FLAUTHCTL, "-V"),
        ("flauthd", FLAUTHD, "-V"),
        ("flauth-cli", env!("CARGO_BIN_EXE_flauth-cli"), "-v"),
        ("flauth-tray", env!("CARGO_BIN_EXE_flauth-tray"), "-V"),
        ("flauth-native-host", env!("CARGO_BIN_EXE_flauth-native-host"), "-V"),
    ] {
        for flag in ["--version", short_version] {
            let version = home.program(program, flag).succeeds();
            assert!(version.starts_with(&format!("{name} ")), "{version}");
        }
        for flag in ["--help", "-h"] {
            assert!(home.program(program, flag).succeeds().contains(name), "{name} {flag}");
        }
    }
    assert!(home.ctl("help get").succeeds().contains("--json"));
}

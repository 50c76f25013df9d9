//! `flauth-cli`.

use super::*;
use crate::support::{SECRET, Tmux, codes_since, unix_now};

fn flauth_cli(home: &Home, arguments: &[&str]) -> Output {
    home.command(env!("CARGO_BIN_EXE_flauth-cli")).args(arguments).run()
}

fn home_with_backup(fixture: &str) -> Home {
    let mut home = Home::bare();
    place(&home, fixture);
    home.set("FLAUTH_BACKUP_FILE", format!(" {fixture}\n"));
    home
}

#[test]
fn it_prints_aligned_codes_in_file_order_and_warns_of_other_lines() {
    let home = home_with_backup("flauth-plain.flauth");
    let list = read(&home, "flauth-plain.flauth") + "\n\notpauth://totp/solo?secret=" + SECRET;
    fs::write(home.path("flauth-plain.flauth"), &list).unwrap();
    let since = unix_now();
    let output = flauth_cli(&home, &[]);
    let warnings: Vec<_> = output.stderr.lines().map(|line| &line[..17]).collect();
    assert_eq!(warnings, ["Warning: line 3: ", "Warning: line 5: "]);

    let (table, uris) = (output.ok(), list.lines().collect::<Vec<_>>());
    let expected = [
        ("Blue Finch  ana@finch.test  ", uris[0]),
        ("Café Wren   zoë             ", uris[1]),
        ("Steam       cy              ", uris[3]),
        ("-           solo            ", uris[6]),
    ];
    assert_eq!(table.lines().count(), expected.len(), "{table}");
    for (line, (names, uri)) in table.lines().zip(expected) {
        assert!(
            codes_since(uri, since).iter().any(|code| line == names.to_owned() + code),
            "{line}"
        );
    }
    assert!(!home.paths().endpoint.exists());
}

#[test]
fn the_filter_ignores_case_and_no_match_is_no_error() {
    let mut home = home_with_backup("flauth-encrypted.flauth");
    home.set("FLAUTH_BACKUP_PASSWORD", format!(" {PASSWORD}\n"));
    for filter in ["CAFÉ w", " ZOË "] {
        let table = flauth_cli(&home, &[filter]).ok();
        assert!(table.starts_with("Café Wren  zoë  ") && !table.contains('\n'), "{table}");
    }
    assert_eq!(flauth_cli(&home, &["--nothing"]).says(0, "").stdout, "");
}

#[test]
fn every_failure_is_an_error_line_and_exit_1() {
    let mut home = home_with_backup("flauth-encrypted.flauth");
    let fails = |home: &Home, arguments: &[&str], cause| {
        assert!(flauth_cli(home, arguments).fails(1, cause).stderr.starts_with("Error: "));
    };
    fails(&home, &["a", "b"], "one filter");
    fails(&home, &[], "FLAUTH_BACKUP_PASSWORD");
    home.set("FLAUTH_BACKUP_PASSWORD", "not it");
    fails(&home, &[], "wrong password");
    home.set("FLAUTH_BACKUP_FILE", "absent");
    fails(&home, &[], "cannot read absent");
    home.unset("FLAUTH_BACKUP_FILE");
    fails(&home, &[], "FLAUTH_BACKUP_FILE");
    for (flag, start) in [("-h", "Print"), ("--help", "Print"), ("-v", "flauth-cli 0")] {
        assert!(flauth_cli(&home, &[flag]).ok().starts_with(start));
    }
}

#[test]
#[ignore = "system: needs tmux"]
fn it_asks_for_the_password_on_a_terminal() {
    let home = home_with_backup("flauth-encrypted.flauth");
    let terminal = Tmux::run(&home, "flauth-cli finch");
    terminal.answer("Password for", PASSWORD);
    let screen = terminal.wait_for("[exit 0]");
    assert!(screen.contains("Blue Finch  ana") && !screen.contains("gravel"), "{screen}");
}

#[test]
fn it_names_the_missing_parts_of_a_transfer() {
    let mut home = Home::new();
    place(&home, "google-part-1.png");
    home.set("FLAUTH_BACKUP_FILE", "google-part-1.png");
    home.command(env!("CARGO_BIN_EXE_flauth-cli")).run().says(0, "Warning: part 2 of the 2");
}

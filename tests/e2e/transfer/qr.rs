//! `qr`, `uri` and `add --qr`.

use super::*;
use crate::support::{GITHUB, SECRET, Tmux, codes_since, unix_now};

fn zbarimg(home: &Home, picture: &str) -> String {
    home.command("zbarimg").args(["--quiet", "--raw", "--nodbus", picture]).run().ok()
}

/// Scans block characters as a camera sees them on a screen that is light on dark.
fn scan_text(home: &Home, screen: &str) -> String {
    let lines: Vec<_> = screen.lines().filter(|line| line.contains(['█', '▀', '▄'])).collect();
    let mut pixels = Vec::new();
    for (line, half) in lines.iter().flat_map(|line| [(line, '▀'), (line, '▄')]) {
        let grey = |block| [if block == '█' || block == half { 255u8 } else { 0 }; 4];
        pixels.extend(line.chars().flat_map(grey).collect::<Vec<_>>().repeat(4));
    }
    let header = format!("P5 {} {} 255\n", lines[0].chars().count() * 4, lines.len() * 8);
    fs::write(home.path("screen.pgm"), [header.as_bytes(), &pixels].concat()).unwrap();
    zbarimg(home, "screen.pgm")
}

#[test]
#[ignore = "system: needs zbar-tools and librsvg2-bin"]
fn zbarimg_reads_the_png_the_svg_and_the_text() {
    let home = Home::with_accounts(&[GITHUB]);
    for name in ["code.png", "code.SVG"] {
        ctl_proven(&home, &["qr", "github", "ana", "--output", name], "").says(0, "delete it");
        assert_eq!(mode(&home, name), 0o600);
    }
    assert_eq!(zbarimg(&home, "code.png"), GITHUB);
    home.command("rsvg-convert").args(["code.SVG", "--output", "svg.png"]).run().ok();
    assert_eq!(zbarimg(&home, "svg.png"), GITHUB);
    assert_eq!(scan_text(&home, &ctl_proven(&home, &["qr", "github"], "").ok()), GITHUB);
}

#[test]
#[ignore = "system: needs tmux and zbar-tools"]
fn a_terminal_gets_a_chooser_and_a_code_in_fixed_colours() {
    let home = Home::with_accounts(&["otpauth://totp/GitLab:bo?secret=MFRGG", GITHUB]);
    let terminal = Tmux::run(&home, "flauthctl qr git");
    terminal.answer("Passphrase:", PASSPHRASE);
    terminal.answer("Which one?", "2");
    assert_eq!(scan_text(&home, &terminal.wait_for("[exit 0]")), GITHUB);
    assert!(terminal.tmux(&["capture-pane", "-p", "-e"]).contains("48;5;16m"));

    let narrow = Tmux::run_sized(&home, "echo MFRGG | flauthctl uri --name ana", 30, 20);
    assert!(narrow.wait_for("[exit 1]").contains("columns"));
}

#[test]
fn qr_wants_the_passphrase_again_and_one_account() {
    let home = Home::with_accounts(&["otpauth://totp/GitLab:bo?secret=MFRGG", GITHUB]);
    home.ctl(&["qr", "github"]).fails(3, "passphrase again");
    ctl_proven(&home, &["qr", "git"], "").fails(7, "GitLab");
    ctl_proven(&home, &["qr", "finch"], "").fails(6, "");
    ctl_proven(&home, &["qr", "github", "-o", "code.gif"], "").fails(2, ".png or .svg");
    fs::write(home.path("code.png"), "precious").unwrap();
    ctl_proven(&home, &["qr", "github", "-o", "code.png"], "").fails(1, "--force");
}

#[test]
fn uri_needs_no_vault_and_its_picture_can_be_added() {
    let home = Home::new();
    let arguments =
        ["uri", "--issuer", "A & B", "--name", "ana", "--digits", "8", "-o", "code.png"];
    let uri = home.ctl_with(&arguments, "nnsx g5ds mvwc 2nbs\n").ok();
    assert_eq!(
        uri,
        format!("otpauth://totp/A%20%26%20B:ana?secret={SECRET}&issuer=A%20%26%20B&digits=8")
    );
    assert!(home.ctl_with(&["uri", "--name", "ana", "--qr"], SECRET).ok().contains('█'));
    home.ctl_with(&["uri", "--name", "ana"], "NNSX0").fails(1, "character 5");
    home.ctl_with(&["uri", "--name", "ana"], format!("{SECRET} work")).fails(1, "other text");
    assert!(!home.paths().endpoint.exists());

    home.init();
    let since = unix_now();
    let code = home.ctl(&["add", "--qr", "code.png", "--name", "bo"]).says(0, "delete it").ok();
    assert!(codes_since(&uri, since).contains(&code));
    assert_eq!(home.labels(), ["A & B:bo"]);
}

#[test]
fn add_takes_a_picture_of_exactly_one_account() {
    let home = home_with(&["qr-several.png", "flauth-plain.flauth", "qr-one-unreadable.png"]);
    home.ctl(&["add", "--qr", "qr-several.png"]).fails(1, "4 accounts. To add them all");
    home.ctl(&["add", "--qr", "flauth-plain.flauth"]).fails(1, "not a PNG or JPEG");
    assert!(home.labels().is_empty());
    home.ctl(&["add", "--qr", "qr-one-unreadable.png"]).says(0, "another QR code");
    place(&home, "google-part-2-photo.jpg");
    home.ctl(&["add", "--qr", "google-part-2-photo.jpg"]).says(0, "part 1 of the 2");
}

//! The manual's launcher lines, run as they are printed.

use std::process::Stdio;

use super::{
    STEADY, STEADY_CODES,
    rig::{Xvfb, answer_dialog, pasted, xdotool},
};
use crate::support::{GITHUB, Home, PASSPHRASE, Run, Tmux, wait_until};

fn recipe(launcher: &str) -> &'static str {
    let mut lines = include_str!("../../../docs/everyday.md").lines();
    lines
        .find(|line| line.contains(&format!("| {launcher} ")) && line.starts_with("flauthctl"))
        .unwrap()
}

fn locked_desktop() -> (Home, Xvfb) {
    let mut home = Home::with_accounts(&[STEADY, GITHUB]);
    home.ctl(&["lock"]).ok();
    let display = Xvfb::start(&mut home);
    (home, display)
}

#[test]
#[ignore = "system: needs rofi, suckless-tools, xvfb, xdotool, xclip and pinentry-gtk2"]
fn the_rofi_and_dmenu_lines_unlock_and_copy_the_chosen_code() {
    let (home, _display) = locked_desktop();
    for (launcher, code) in ["rofi", "dmenu"].into_iter().zip(STEADY_CODES) {
        home.ctl(&["lock"]).ok();
        let mut line =
            home.command("sh").args(["-c", recipe(launcher)]).stderr(Stdio::null()).background();
        answer_dialog(&home, PASSPHRASE, "Return");
        // Neither says when it has the keyboard, so the user types again until it listens.
        wait_until(launcher, || {
            let is_up =
                !xdotool(&home, &["search", "--onlyvisible", "--class", launcher]).is_empty();
            if is_up {
                xdotool(
                    &home,
                    &["key", "ctrl+u", "b", "a", "n", "k", "sleep", "0.3", "key", "Return"],
                );
            }
            line.0.try_wait().unwrap().is_some()
        });
        assert_eq!(pasted(&home), code, "{launcher}");
    }
}

#[test]
#[ignore = "system: needs fzf, tmux, xvfb and xclip"]
fn the_fzf_line_unlocks_and_copies_the_chosen_code() {
    let (home, _display) = locked_desktop();
    let tmux = Tmux::run(&home, recipe("fzf"));
    tmux.answer("Passphrase:", PASSPHRASE);
    tmux.wait_for("2/2");
    tmux.type_text("bank");
    tmux.wait("one match", |screen| screen.contains("1/2") && !screen.contains("GitHub"));
    tmux.key("Enter");
    tmux.wait_for("[exit 0]");
    assert_eq!(pasted(&home), STEADY_CODES[0]);
}

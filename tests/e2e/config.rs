//! `config.toml` while the daemon runs.

use std::fs;

use crate::support::{Home, PASSPHRASE, wait_for, wait_until};

fn locks_in(home: &Home) -> u64 {
    home.status()["locks_in"].as_u64().unwrap()
}

#[test]
fn a_stricter_setting_applies_at_once_and_a_looser_one_at_the_next_unlock() {
    let home = Home::unlocked();
    home.configure("[lock]\ngrace = '10m'");
    wait_until("the shorter grace", || locks_in(&home) <= 600);
    // The stricter key shows that this second file was read, too.
    home.configure("[lock]\ngrace = '2h'\n[lockout]\nattempts = 3");
    wait_until("the fewer tries", || home.status()["attempts_left"] == 3);
    assert!(locks_in(&home) <= 600);
    home.unlock(PASSPHRASE).ok();
    assert!(locks_in(&home) > 3600);
}

#[test]
fn a_bad_file_keeps_the_old_settings_and_names_the_line() {
    let home = Home::unlocked();
    home.configure("[lock]\n\ngrace = 'soon'");
    let warning =
        wait_for("a warning", || home.status()["warnings"][0].as_str().map(str::to_owned));
    assert!(warning.contains("config.toml: line 3"), "{warning}");
    home.ctl(&["stop"]).ok();
    home.unlock(PASSPHRASE).ok();
    assert!(locks_in(&home) > 3000);
    home.ctl(&["status"]).says(0, "line 3");
    fs::write(home.paths().config, "[lock]\ngrace = '20m'").unwrap();
    wait_until("the warning to go", || home.status()["warnings"][0].is_null());
}

#[test]
fn a_link_whose_drive_is_away_keeps_the_old_settings() {
    let home = Home::bare();
    fs::write(home.path("dotfile"), "[lock]\ngrace = '1h'\n[lockout]\nattempts = 2").unwrap();
    std::os::unix::fs::symlink(home.path("dotfile"), home.paths().config).unwrap();
    home.init();
    fs::remove_file(home.path("dotfile")).unwrap();
    home.unlock(PASSPHRASE).says(0, "a link that leads nowhere");
    assert_eq!(home.status()["attempts_left"], 2);
}

//! The variables that choose folders, the dialog and the log level. Those that hold tokens and
//! passwords are tested with their commands.

use std::{
    fs::{self, Permissions},
    os::unix::{fs::PermissionsExt, net::UnixStream},
};

use serde_json::json;

use super::shape::{TEXT, assert_shape};
use crate::{
    home::{FLAUTHD, Home, PASSPHRASE, Run, wait_until},
    release_1d29b16::{FINCH, FINCH_CODE},
};

#[test]
fn without_flauth_home_the_usual_folders_are_used() {
    for (uses_xdg, data, config) in
        [(false, "home/.local/share", "home/.config"), (true, "data", "config")]
    {
        let home = Home::new();
        let usual = |run: Run| {
            let run = run.without_env("FLAUTH_HOME");
            if !uses_xdg {
                return run;
            }
            run.env("XDG_DATA_HOME", home.path(data)).env("XDG_CONFIG_HOME", home.path(config))
        };
        // The warning about this file shows that it was read.
        fs::create_dir_all(home.path(config).join("flauth")).unwrap();
        home.write(&format!("{config}/flauth/config.toml"), "[lock]\ngrace = 'soon'");

        let daemon = usual(home.program(FLAUTHD, "")).start();
        let socket = home.path(data).join("flauth/flauthd.sock");
        wait_until("the daemon to listen", || UnixStream::connect(&socket).is_ok());
        let status = usual(home.ctl("status --json")).json();
        assert_shape(&status, json!({ "pid": daemon.pid(), "warnings": [TEXT] }));
    }
}

#[test]
fn flauth_log_sets_the_level() {
    for (level, is_silent) in [("off", true), ("trace", false)] {
        let home = Home::new();
        let daemon = home.start_daemon(home.program(FLAUTHD, "").env("FLAUTH_LOG", level));
        home.ctl("stop").succeeds();
        assert_eq!(daemon.exits(0).stderr.is_empty(), is_silent, "{level}");
    }
}

#[test]
fn flauth_pinentry_names_the_dialog() {
    let home = Home::with_accounts(&[FINCH]);
    home.ctl("lock").succeeds();
    let script = format!(
        "#!/bin/sh\necho OK\n\
         while read -r line; do [ \"$line\" = GETPIN ] && echo 'D {PASSPHRASE}'; echo OK; done\n"
    );
    // A shell writes the script, because a descriptor that is open here could leak into another
    // test's child, and make the file too busy to run.
    home.program("/bin/sh", "-c").arg("printf %s \"$0\" > dialog").arg(&script).succeeds();
    fs::set_permissions(home.path("dialog"), Permissions::from_mode(0o700)).unwrap();

    // A dialog needs the name of a display, which this one never opens.
    let get = home.ctl("get finch --pinentry").env("WAYLAND_DISPLAY", home.path("no-display"));
    assert_eq!(
        get.env("FLAUTH_PINENTRY", home.path("dialog")).succeeds(),
        format!("{FINCH_CODE}\n")
    );
}

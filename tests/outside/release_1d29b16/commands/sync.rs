//! What `sync` prints, and where it takes its passwords from.

use std::fs;

use data_encoding::BASE64;
use flauth_otp::{backup, uri};
use serde_json::{Value, json};

use super::{
    server::Server,
    shape::{NUMBER, TEXT, TEXTS, assert_shape},
};
use crate::{
    home::{Home, wait_until},
    release_1d29b16::{DOOR, FILE_PASSWORD, FINCH, WREN},
};

/// The daemon also syncs by itself, and may be first. So any report may be empty.
#[track_caller]
pub(crate) fn assert_report(report: &Value) {
    let fields = json!({
        "added": TEXTS, "updated": TEXTS, "removed": TEXTS, "left_out": TEXTS, "not_revived": TEXTS,
        "sent": NUMBER, "phone_file": TEXT, "clock_skew": null, "problems": [],
    });
    assert_shape(report, fields);
    let phone_file = report["phone_file"].as_str().unwrap();
    assert!(["untouched", "written", "read_only"].contains(&phone_file), "{phone_file}");
}

#[test]
fn a_script_syncs_with_the_phone() {
    const PHONE_PASSWORD: &str = "marble heron quince cello";
    let home = Home::with_accounts(&[DOOR, FINCH]);
    let status = || home.ctl("sync status --json").json();
    let off = json!({
        "enabled": false, "remote": null, "last_error": null, "clock_skew": null,
        "last_success": null, "remote_modified": null, "last_error_at": null, "unsent_since": null,
    });
    assert_shape(&status(), off);

    let on_phone = [uri::parse(WREN).unwrap()];
    let upload = backup::flauth(&on_phone, &PHONE_PASSWORD.into(), 1000).unwrap();
    fs::create_dir(home.path("remote")).unwrap();
    home.write("remote/backup-otpauth.flauth", &upload);
    let setup = || {
        home.ctl_with_passphrase("sync setup ./remote --json")
            .env("FLAUTH_BACKUP_PASSWORD", FILE_PASSWORD)
    };
    setup().exits(4);
    assert_report(&setup().env("FLAUTH_PHONE_PASSWORD", PHONE_PASSWORD).json());
    home.ctl("get wren").succeeds();
    for line in ["sync --json", "sync now --json", "sync pull --json"] {
        assert_report(&home.ctl(line).json());
    }
    let pushed = home.ctl("sync push --yes --json").json();
    assert_report(&pushed);
    assert_shape(
        &pushed,
        json!({ "phone_file": "written", "left_out": ["Door:ana", "Finch:ana"] }),
    );
    let on = json!({
        "enabled": true, "remote": TEXT, "last_success": NUMBER, "remote_modified": NUMBER,
        "last_error": null,
    });
    assert_shape(&status(), on);

    // A sync that does only a part of its work prints that part, and fails.
    home.write("remote/flauthd/0123456789abcdef0123456789abcdef", "damaged");
    let partial = serde_json::from_str(&home.ctl("sync --json").exits(1).stdout).unwrap();
    assert_shape(&partial, json!({ "problems": [TEXT] }));
    assert_shape(&status(), json!({ "last_error": TEXT, "last_error_at": NUMBER }));

    // A change cannot be sent while a file stands in the place of the remote.
    fs::rename(home.path("remote"), home.path("away")).unwrap();
    home.write("remote", "");
    home.ctl("edit finch --note unsent").succeeds();
    // A sync that is under way notes the change only when it ends.
    wait_until("the change to be noted", || status()["unsent_since"].is_u64());

    home.ctl("sync off").succeeds();
    assert_shape(&status(), json!({ "enabled": false }));
}

#[test]
fn the_webdav_password_reaches_the_server() {
    let (home, server) = (Home::with_accounts(&[]), Server::new());
    let setup = home
        .ctl_with_passphrase(&format!("sync setup http://{}/dav --user ana", server.address()))
        .env("FLAUTH_WEBDAV_PASSWORD", "app password")
        .env("FLAUTH_BACKUP_PASSWORD", FILE_PASSWORD)
        .start();
    let head = server.refuse_one();
    let login = format!("Basic {}", BASE64.encode(b"ana:app password"));
    assert!(head.iter().any(|line| line.ends_with(&login)), "{head:?}");
    setup.exits(4);
}

//! What `backup` prints, and restoring with `import`.

use std::fs;

use serde_json::json;

use crate::{
    home::Home,
    release_1d29b16::{
        FINCH, FINCH_CODE, WREN,
        commands::shape::{NUMBER, TEXT, assert_shape, fits},
    },
};

#[test]
fn a_backup_restores_on_another_machine() {
    let home = Home::new();
    let keys = home.ctl_with_passphrase("init --passphrase --json").json();
    let recovery_key = keys["recovery_key"].as_str().unwrap();
    home.ctl("add -").input(FINCH).succeeds();
    let status = || home.ctl("backup status --json").json();
    let off = json!({
        "enabled": false, "folder": null, "last_backup": null, "last_file": null, "pending": false,
        "last_error": null,
    });
    assert_shape(&status(), off);

    fs::create_dir(home.path("stick")).unwrap();
    home.ctl_with_passphrase("backup setup stick").succeeds();
    home.ctl("backup now").succeeds();
    let on = json!({
        "enabled": true, "folder": TEXT, "last_backup": NUMBER, "last_file": TEXT, "pending": false,
        "last_error": null,
    });
    assert_shape(&status(), on);
    home.ctl("backup sheet key.html --stdin").input(recovery_key).succeeds();
    assert!(home.path("key.html").is_file());

    fs::rename(home.path("stick"), home.path("away")).unwrap();
    home.write("stick", "");
    home.ctl("add -").input(WREN).succeeds();
    home.ctl("backup now").exits(1);
    assert_shape(&status(), json!({ "pending": true, "last_error": TEXT }));
    home.ctl("backup off").succeeds();
    assert_shape(&status(), json!({ "enabled": false }));
    let log = home.ctl("log --json").json();
    let entry = json!({ "event": "backup" });
    assert!(log.as_array().unwrap().iter().any(|logged| fits(logged, &entry)), "{log:#}");

    let other = Home::with_accounts(&[]);
    let restore = |key| {
        let folder = home.path("away");
        other.ctl("import --json").arg(folder.to_str().unwrap()).env("FLAUTH_BACKUP_PASSWORD", key)
    };
    restore("not the key").exits(4);
    let report =
        json!({ "added": 1, "added_entries": [{ "where": TEXT, "account": "Finch:ana" }] });
    assert_shape(&restore(recovery_key).json(), report);
    assert_eq!(other.ctl("get finch").succeeds(), format!("{FINCH_CODE}\n"));
}

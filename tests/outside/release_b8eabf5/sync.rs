//! Changing the sync password, and the proxy variables.

use serde_json::json;

use crate::{
    home::Home,
    release_1d29b16::{
        FILE_PASSWORD, WREN,
        commands::{server::Server, shape::assert_shape, sync::assert_report},
    },
};

#[test]
fn a_script_changes_the_sync_password() {
    const NEW_PASSWORD: &str = "marble heron quince cello";
    let home = Home::with_accounts(&[WREN]);
    let setup = |password| {
        home.ctl_with_passphrase("sync setup ./remote --no-phone-file")
            .env("FLAUTH_BACKUP_PASSWORD", password)
    };
    setup(FILE_PASSWORD).succeeds();
    assert_shape(&home.ctl("sync status --json").json(), json!({ "enabled": true, "known": true }));

    let change = home.ctl_with_passphrase("sync password --json");
    assert_report(&change.env("FLAUTH_NEW_SYNC_PASSWORD", NEW_PASSWORD).json());
    home.ctl("sync off").succeeds();
    setup(NEW_PASSWORD).succeeds();
}

#[test]
fn setup_follows_the_proxy_variables() {
    let home = Home::with_accounts(&[]);
    let (server, proxy) = (Server::new(), Server::new());
    let setup = |scheme, variable| {
        let address = server.address();
        home.ctl_with_passphrase(&format!("sync setup {scheme}://{address} --user a --allow-http"))
            .env("FLAUTH_WEBDAV_PASSWORD", "app password")
            .env("FLAUTH_BACKUP_PASSWORD", FILE_PASSWORD)
            .env(variable, format!("http://{}", proxy.address()))
    };
    // The refusal counts as a wrong password, except where it answers the request for a tunnel.
    for (scheme, variable, code) in [
        ("http", "http_proxy", 4),
        ("https", "https_proxy", 1),
        ("https", "HTTPS_PROXY", 1),
        ("https", "all_proxy", 1),
        ("https", "ALL_PROXY", 1),
    ] {
        let running = setup(scheme, variable).start();
        let head = proxy.refuse_one();
        assert!(head[0].contains(&server.address().to_string()), "{variable}: {head:?}");
        running.exits(code);
    }
    for variable in ["no_proxy", "NO_PROXY"] {
        let running = setup("http", "http_proxy").env(variable, "*").start();
        server.refuse_one();
        running.exits(4);
    }
}

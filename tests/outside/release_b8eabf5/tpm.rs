//! What `tpm status` prints without a working TPM, and where the daemon looks for one.

use std::os::unix::net::UnixListener;

use serde_json::json;

use crate::{
    home::{FLAUTHD, Home, wait_until},
    release_1d29b16::commands::shape::{TEXT, assert_shape},
};

#[test]
fn status_asks_the_chip_that_flauth_tpm_names() {
    let home = Home::new();
    let flauthd = home.program(FLAUTHD, "").env("FLAUTH_TPM", home.path("chip"));
    let _daemon = home.start_daemon(flauthd);
    home.ctl_with_passphrase("init --passphrase").succeeds();

    let chip = UnixListener::bind(home.path("chip")).unwrap();
    chip.set_nonblocking(true).unwrap();
    let status = home.ctl("tpm status --json").start();
    wait_until("the daemon to ask the chip", || chip.accept().is_ok());
    drop(chip);
    let fields = json!({
        "enabled": false, "tries_left": null, "limit": null, "error": TEXT, "bypasses": [],
        "unused_indices": 0,
    });
    assert_shape(&serde_json::from_str(&status.exits(0).stdout).unwrap(), fields);
}

//! Renewing a token in its file, and using one from another machine.

use std::{fs, os::unix::net::UnixStream};

use crate::{
    home::{Home, wait_until},
    release_1d29b16::{FINCH, FINCH_CODE},
};

#[test]
fn a_token_is_renewed_in_place_and_served() {
    let home = Home::with_accounts(&[FINCH]);
    let code = format!("{FINCH_CODE}\n");
    let first =
        home.ctl_with_passphrase("token create ci --account finch --renewable 30d").succeeds();
    home.write("ci.token", &first);
    assert_eq!(home.ctl("token refresh --token-file ci.token --in-place").succeeds(), "");
    let pair = fs::read_to_string(home.path("ci.token")).unwrap();
    assert_ne!(pair, first);
    assert_eq!(home.ctl("get --token-file - -- finch").input(&pair).succeeds(), code);

    let _server = home.ctl("token serve shared").start();
    let socket = home.path("shared/flauthd.sock");
    wait_until("the socket for tokens", || UnixStream::connect(&socket).is_ok());
    let in_container = |line| home.ctl(line).env("FLAUTH_HOME", home.path("shared"));
    assert_eq!(in_container("get finch --token-file -").input(&pair).succeeds(), code);
    in_container("get finch").exits(9);
}

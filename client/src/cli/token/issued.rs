//! Printing a new token.

use flauth_common::token::{Grant, Issued};
use serde_json::json;

use crate::{
    cli::{Failure, output},
    system::files,
};

pub(super) fn print(
    Issued { token, refresh_token, grant }: &Issued,
    json: bool,
    date: fn(u64) -> String,
) -> Result<(), Failure> {
    let Grant { name, expires_at, renewable_until, .. } = grant;
    files::make_new_output_private();
    if json {
        return output::print_json(&json!({
            "name": name,
            "token": token,
            "refresh_token": refresh_token,
            "expires_at": expires_at,
            "renewable_until": renewable_until,
        }));
    }
    output::say(format_args!(
        "This token is shown only once. It works until {}.",
        date(*expires_at)
    ));
    if let Some(until) = renewable_until {
        output::say(format_args!(
            "The second line is its refresh token, good once until {}.",
            date(*until)
        ));
    }
    // In one write, so that `head -1` cannot make half of it fail.
    match refresh_token {
        Some(second) => output::print(format_args!("{}\n{}", token.expose(), second.expose())),
        None => output::print(token.expose()),
    }
}

//! The log that `FLAUTH_LOG` turns up. It never holds a secret, a code or an account's name.

use std::{env, io};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::{filter::Targets, prelude::*};

/// Only `own_crate` logs, as the D-Bus and HTTP crates would trace the messages that they carry.
pub fn start(own_crate: &str, default: LevelFilter) {
    let level = env::var("FLAUTH_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(default);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    tracing_subscriber::registry()
        .with(lines)
        .with(Targets::new().with_target(own_crate, level))
        .init();
}

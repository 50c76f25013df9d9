//! How a client starts a daemon and learns whether that worked.
//!
//! Given [`DETACH_FLAG`], the daemon leaves its starter's session and closes its standard error
//! once it listens. If it cannot start, it writes the reason there and exits.

/// The daemon's flag for being started by a client.
pub const DETACH_FLAG: &str = "--detach";

/// The daemon's exit code when another one holds the vault.
pub const EXIT_ALREADY_RUNNING: u8 = 3;

//! The first exchange on a connection. Its leading version number never changes shape, so that
//! any two releases can tell each other apart.

use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};

/// The version of the messages. Appending a variant does not change it.
pub const PROTOCOL_VERSION: u32 = 1;

/// The client's first frame. Its first request may follow at once.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hello {
    /// The client's [`PROTOCOL_VERSION`].
    pub protocol: u32,
    /// What the connection may do.
    pub role: Role,
}

/// What a connection may do.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// The vault's owner, at the command line or the tray.
    Owner,
    /// The browser extension, which can never reach a secret.
    Browser,
    /// The holder of a token, who gets the codes of its accounts and nothing else.
    Token(SecretText),
}

/// The daemon's first frame.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Welcome {
    /// The daemon's [`PROTOCOL_VERSION`].
    pub protocol: u32,
    /// The daemon's release, such as `0.1.0`.
    pub version: String,
}

//! One-time passwords: accounts, their codes, otpauth URIs, and finding an account by name.
//!
//! Nothing here reads a file, a socket or a clock.

mod account;
mod code;
mod error;
mod params;
pub mod search;
mod secret;
pub mod uri;

pub use account::{Account, Details, MAX_ACCOUNTS};
pub use error::AccountError;
pub use params::{Algorithm, Kind, Params};
pub use secret::{Secret, SecretText};

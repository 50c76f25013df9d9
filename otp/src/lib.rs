//! One-time passwords: accounts, their codes, otpauth URIs, finding an account by name, other
//! apps' files, backups and QR codes.
//!
//! Nothing here reads a file, a socket or a clock.

mod account;
pub mod backup;
mod cipher;
mod code;
mod error;
mod formats;
pub mod import;
mod kdf;
mod params;
pub mod qr;
pub mod search;
mod secret;
mod typed;
pub mod uri;

pub use account::{Account, Details, MAX_ACCOUNTS};
pub use error::AccountError;
pub use params::{Algorithm, Kind, Params};
pub use secret::{Secret, SecretText};

//! One-time passwords: accounts, their codes, otpauth URIs, finding an account by name, other
//! apps' files, backups and QR codes.
//!
//! Nothing here reads a file, a socket or a clock.
//!
//! The default feature `import` brings `import::read`, `import::read_picture` and `qr`.
#![cfg_attr(
    not(feature = "import"),
    expect(dead_code, reason = "only `import` reads most formats")
)]

mod account;
pub mod backup;
mod code;
mod error;
mod files;
mod formats;
pub mod import;
mod params;
pub mod search;
mod secret;
mod typed;
pub mod uri;

pub use account::{Account, Details, MAX_ACCOUNTS};
pub use error::AccountError;
#[cfg(feature = "import")]
pub use files::qr;
pub use params::{Algorithm, Kind, Params};
pub use secret::{Secret, SecretText};

//! What the formats share: errors, limits, text, documents, archives, ciphers and QR codes.

#[cfg(feature = "import")]
pub(crate) mod archive;
pub(crate) mod binary;
pub(crate) mod cipher;
mod contents;
mod error;
pub(crate) mod fields;
pub(crate) mod html;
pub(crate) mod java;
pub(crate) mod json;
mod kdf;
pub(crate) mod limits;
#[cfg(feature = "import")]
pub mod qr;
pub(crate) mod signature;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod transfer;
pub(crate) mod unsupported;
pub(crate) mod xml;

pub(crate) use cipher::{Cbc, Gcm};
pub use contents::{Contents, Entry, Place, Reason, Skipped, Warning};
pub use error::{FileError, WriteError};
pub(crate) use fields::{Key, Settings};
pub use limits::Limit;
pub(crate) use {json::Json, kdf::Kdf, table::Table};

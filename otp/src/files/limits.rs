//! How much a file may ask for.

use crate::MAX_ACCOUNTS;

/// The largest file, in bytes. Icons and attachments make real ones several megabytes.
pub const MAX_FILE_BYTES: usize = 64 << 20;
/// How deep JSON or XML may nest.
pub(crate) const MAX_DEPTH: usize = 100;
/// Bounds the memory that a parsed document takes.
pub(crate) const MAX_VALUES: usize = 4_000_000;
/// Above a phone's 64-megapixel photo.
pub(crate) const MAX_PIXELS: u64 = 70_000_000;
pub(crate) const MAX_CODES: usize = 200;
pub(crate) const MAX_ROUNDS: u32 = 10_000_000;

/// A limit that a file goes beyond.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum Limit {
    #[error("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    FileSize,
    #[error(
        "the picture is larger than the limit of {} megapixels; crop it to the code",
        MAX_PIXELS / 1_000_000
    )]
    PictureSize,
    #[error("the picture has more QR codes than the limit of {}; crop it", MAX_CODES)]
    Codes,
    #[error("the file nests deeper than the limit of {} levels", MAX_DEPTH)]
    Nesting,
    #[error("the file has more values than the limit of {}", MAX_VALUES)]
    Values,
    #[error("there are more entries than the limit of {MAX_ACCOUNTS}")]
    Entries,
    #[error(
        "the file's key derivation costs more than the limit ({} PBKDF2 rounds, 2 GiB of Argon2 \
         memory and 16 GiB over all passes, 1 GiB of scrypt); export it with lower settings",
        MAX_ROUNDS
    )]
    KeyDerivation,
}

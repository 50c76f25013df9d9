//! Reading other apps' files. The format is recognised from the content.

#[cfg(feature = "import")]
use crate::formats::{self, read_as};
pub use crate::{
    files::{
        Contents, Entry, FileError, Limit, Place, Reason, Skipped, Warning,
        limits::MAX_FILE_BYTES,
        text::Encoding,
        transfer::{MissingParts, Part, missing_parts},
    },
    formats::{
        Body, Encrypted, File, is_steam_file, is_steam_manifest, max_bytes,
        read_with_steam_manifest,
    },
};

/// Reads a file of any known format. `encoding` is for text that is neither UTF-8 nor UTF-16;
/// without it the code page is guessed, with a warning.
#[cfg(feature = "import")]
pub fn read(bytes: &[u8], encoding: Option<Encoding>) -> Result<File, FileError> {
    formats::any::read(bytes, encoding)
}

/// Reads the QR codes of a picture, and no other format.
#[cfg(feature = "import")]
pub fn read_picture(bytes: &[u8]) -> Result<Contents, FileError> {
    match read_as(&[formats::picture::FORMAT], bytes, None).map(|file| file.body) {
        Ok(Body::Plain(contents)) => Ok(contents),
        Ok(Body::Encrypted(_)) | Err(FileError::UnknownFormat | FileError::Syntax { .. }) => {
            Err(FileError::Unsupported("this is not a PNG or JPEG picture, nor a WebP, GIF or BMP"))
        }
        Err(error) => Err(error),
    }
}

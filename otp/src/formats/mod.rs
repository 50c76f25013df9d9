//! One module for each format.

pub(crate) mod aegis;
mod andotp;
#[cfg(feature = "import")]
pub(crate) mod any;
#[cfg(feature = "import")]
mod archive;
mod authy;
mod ente;
mod extension;
pub(crate) mod flauth;
mod foreign;
mod format;
mod freeotp;
mod google;
#[cfg(feature = "import")]
mod html;
mod keepass;
mod lastpass;
mod managers;
#[cfg(feature = "import")]
pub(crate) mod picture;
mod proton;
mod raivo;
mod steam;
mod stratum;
mod twofas;
mod twofauth;
mod uri_line;
pub(crate) mod uri_list;

use self::format::{Format, Input, Reader};
pub use self::{
    format::{Body, Encrypted, File},
    steam::{is_steam_file, is_steam_manifest, read_with_steam_manifest},
};
use crate::files::{
    Contents, FileError, Json, Limit, java, json,
    limits::{MAX_ARCHIVE_BYTES, MAX_FILE_BYTES},
    signature::{is_archive, is_picture},
    text::{self, Encoding},
};

/// How large a file that starts so may be: [`MAX_FILE_BYTES`], or more for a ZIP archive.
pub fn max_bytes(start: &[u8]) -> usize {
    if is_archive(start) { MAX_ARCHIVE_BYTES } else { MAX_FILE_BYTES }
}

/// Reads a file by the first of these formats that recognises it.
pub(crate) fn read_as(
    formats: &[Format],
    bytes: &[u8],
    encoding: Option<Encoding>,
) -> Result<File, FileError> {
    read_with_members(formats, bytes, encoding, |_, _| Err(FileError::UnknownFormat))
}

fn read_with_members(
    formats: &[Format],
    bytes: &[u8],
    encoding: Option<Encoding>,
    read_member: Reader,
) -> Result<File, FileError> {
    if bytes.len() > max_bytes(bytes) {
        let limit = if is_archive(bytes) { Limit::ArchiveSize } else { Limit::FileSize };
        return Err(FileError::Beyond(limit));
    }
    foreign::refuse(bytes)?;
    // These bytes may pass for text, but are never decoded.
    let is_binary = [is_picture, is_archive, keepass::kdbx::is_database, java::is_serialised]
        .iter()
        .any(|is_it| is_it(bytes));
    let decoded = if is_binary { None } else { text::decode(bytes, encoding) };
    let text = decoded.as_ref().map_or("", |decoded| decoded.text.expose());
    if decoded.is_some() && text.trim().is_empty() {
        return Err(FileError::Empty);
    }
    // A list may start with a `[title]`, so broken JSON is an error only if nothing else fits.
    let source = json::find(text);
    let is_json = source.as_ref().is_some_and(json::Source::is_unmistakable);
    let document = source.map(json::parse).transpose();
    let root = document.as_ref().ok().and_then(Option::as_ref);
    let json = root.map(Json::from).unwrap_or_default();
    let input = Input { bytes, text, json, is_json, encoding, read_member };
    let Some(format) = formats.iter().find(|format| (format.recognises)(&input)) else {
        return Err(document.err().unwrap_or(FileError::UnknownFormat));
    };
    let doubt = decoded.as_ref().and_then(|decoded| decoded.doubt);
    // Also for an encrypted file, as 2FAS leaves its groups' names outside the encryption.
    let body = (format.read)(&input)?.map(move |mut contents: Contents| {
        contents.warnings.extend(doubt);
        contents
    });
    Ok(File { format: format.name, body })
}

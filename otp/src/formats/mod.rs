//! One module for each format. A new one provides a [`Format`] and joins [`ALL`].

pub(crate) mod aegis;
mod andotp;
mod bitwarden;
mod ente;
pub(crate) mod flauth;
mod foreign;
mod format;
mod freeotp;
mod google;
mod keepass;
pub(crate) mod picture;
mod proton;
mod stratum;
mod twofas;
mod uri_line;
pub(crate) mod uri_list;

pub use self::format::{Body, Encrypted, File};
use self::format::{Format, Input};
use crate::files::{
    Contents, FileError, Json, Limit, json,
    limits::MAX_FILE_BYTES,
    text::{self, Encoding},
};

/// The first that recognises a file reads it. A note in a CSV or XML file may have a line that
/// starts with `otpauth://`, so lists come late; encrypted andOTP has no mark, and comes last.
pub(crate) const ALL: &[Format] = &[
    picture::FORMAT,
    stratum::FORMAT,
    andotp::PLAIN,
    flauth::FORMAT,
    aegis::FORMAT,
    twofas::FORMAT,
    ente::FORMAT,
    bitwarden::FORMAT,
    freeotp::FORMAT,
    proton::FORMAT,
    keepass::xml::FORMAT,
    bitwarden::csv::FORMAT,
    keepass::csv::FORMAT,
    uri_list::FORMAT,
    foreign::TEXT,
    andotp::ENCRYPTED,
];

/// Reads a file by the first of these formats that recognises it.
pub(crate) fn read_as(
    formats: &[Format],
    bytes: &[u8],
    encoding: Option<Encoding>,
) -> Result<File, FileError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(FileError::Beyond(Limit::FileSize));
    }
    foreign::refuse(bytes)?;
    let decoded = text::decode(bytes, encoding);
    let text = decoded.as_ref().map_or("", |decoded| decoded.text.expose());
    if decoded.is_some() && text.trim().is_empty() {
        return Err(FileError::Empty);
    }
    // A list may start with a `[title]`, so broken JSON is an error only if nothing else fits.
    let source = json::find(text);
    let is_json = source.as_ref().is_some_and(json::Source::is_unmistakable);
    let document = source.map(json::parse).transpose();
    let root = document.as_ref().ok().and_then(Option::as_ref);
    let input = Input { bytes, text, json: root.map(Json::from).unwrap_or_default(), is_json };
    let Some(format) = formats.iter().find(|format| (format.recognises)(&input)) else {
        return Err(document.err().unwrap_or(FileError::UnknownFormat));
    };
    let doubt = decoded.as_ref().and_then(|decoded| decoded.doubt);
    let with_doubt = move |mut contents: Contents| {
        contents.warnings.extend(doubt);
        contents
    };
    let body = match (format.read)(&input)? {
        Body::Plain(contents) => Body::Plain(with_doubt(contents)),
        // 2FAS leaves its groups' names outside the encryption.
        Body::Encrypted(file) => {
            Body::encrypted(move |password| file.open(&password.into()).map(with_doubt))
        }
    };
    Ok(File { format: format.name, body })
}
